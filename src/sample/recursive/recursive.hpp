#pragma once

#include "model/problem.hpp"
#include "sample/rejection.hpp"

namespace lovasz::sample {

/// Prepares the recursive marginal sampler, with the freezing threshold that is cheapest in pilot
/// runs at a fixed seed. Throws OutOfReach if none has a certificate and stays within budget.
/// Black boxes, or everything if the options say so, go through the Monte Carlo oracle.
Candidate recursive(model::ProblemPtr problem, const exec::Context& context);

/// The same behind a separator. A truncated run is redrawn, and counted as abandoned.
Candidate separator(const model::ProblemPtr& problem, const exec::Context& context);

}  // namespace lovasz::sample
