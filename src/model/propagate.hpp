#pragma once

#include <span>

#include "exec/executor.hpp"
#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::model {

/// Pins `assumed`, then every value that a constraint with one unset variable forces.
/// Returns false if that refutes the problem. Takes time linear in the problem's size.
bool propagate(const Problem& problem, std::span<const Pin> assumed, Pinning& pins,
               exec::Executor& executor = exec::serial());

}  // namespace lovasz::model
