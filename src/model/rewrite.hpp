// The same solutions in fewer kinds of constraint, for the methods that have kernels for those.
// A problem that has only those kinds is returned as it is.
#pragma once

#include "model/problem.hpp"

namespace lovasz::model {

/// Clauses, and sums for which as_at_least() has a value. At-most-one becomes a clause for
/// each pair. Null if a variable has more than two values, or a constraint would take many clauses.
ProblemPtr as_clauses_and_bounds(const ProblemPtr& problem);

/// Not-all-equal constraints on variables of one unweighted domain. Null if there is no such form.
ProblemPtr as_colouring(const ProblemPtr& problem);

}  // namespace lovasz::model
