#pragma once

#include "cnf/cnf.hpp"
#include "kernels/circuit.hpp"

namespace lovasz::circuit {

using kernels::Branch;
using kernels::Circuit;
using kernels::NodeId;
using model::Lit;
using model::Var;

}  // namespace lovasz::circuit
