#pragma once

#include "exec/resumable.hpp"
#include "methods/common/block_sampler.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// Whether no two constraints that share a variable can both be violated. Throws OutOfReach if a
/// constraint has too many tuples to tell. `context` must outlive the work.
exec::Resumable<bool> is_extremal(model::ProblemPtr problem, const exec::Context& context);

/// Partial rejection, which is exact only for an extremal problem. It is prepared once a pilot run
/// has ended, which is never if there is no solution. `context` must outlive the work.
exec::Resumable<Candidate> partial_rejection(model::ProblemPtr problem,
                                             const exec::Context& context);

}  // namespace lovasz::methods
