#pragma once

#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Variables x1, x2, ..., and each constraint as its forbidden tuples.
/// Throws InputError for weights, a projection or an empty clause, which XCSP3 cannot hold.
void write_xcsp3(const model::Problem& problem, const Sink& sink);

}  // namespace lovasz::io
