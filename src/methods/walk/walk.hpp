#pragma once

#include "exec/resumable.hpp"
#include "methods/common/block_sampler.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// The candidate's method is null if there is no solution of positive weight.
exec::Resumable<Candidate> walk(model::ProblemPtr problem, const exec::Context& context);

}  // namespace lovasz::methods
