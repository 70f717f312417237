#pragma once

#include "model/problem.hpp"

namespace lovasz::methods {

/// Returns `problem` with a relaxation variable for each constraint c, numbered variables + c. It
/// is true with this probability, and then c need not hold.
model::ProblemPtr with_relaxation_variables(const model::Problem& problem,
                                            const mpq_class& probability);

}  // namespace lovasz::methods
