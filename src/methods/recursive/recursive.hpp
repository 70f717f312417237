#pragma once

#include "lemma/conflicts.hpp"
#include "methods/recursive/setting.hpp"
#include "methods/rejection/rejection.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// Prepares the recursive marginal sampler, with the freezing threshold that is cheapest in pilot
/// runs at a fixed seed. Throws OutOfReach if none has a certificate and stays within budget.
/// Black boxes, or everything if the options say so, go through the Monte Carlo oracle.
exec::Resumable<Candidate> recursive(model::ProblemPtr problem, const exec::Context& context);

/// The prepared state of the recursive sampler, for callers that draw single variables.
struct Recursion {
  BlockSamplerPtr owner;
  const model::Problem& problem;
  const lemma::Conflicts& conflicts;
  const Setting& setting;
};
Recursion prepare_recursion(model::ProblemPtr problem, const exec::Context& context);

/// Prepares the recursive sampler with a separator. A truncated run is abandoned and redrawn.
Candidate separator(const model::ProblemPtr& problem, const exec::Context& context);

}  // namespace lovasz::methods
