#pragma once

// RejectionSampling, Algorithm 2 of He, Wang and Yin, "Sampling Lovász Local Lemma for General
// Constraint Satisfaction Solutions in Near-Linear Time", with hundreds of trials at a time.

#include <optional>
#include <vector>

#include "kernels/evaluate.hpp"
#include "model/problem.hpp"
#include "sample/proposal.hpp"

namespace lovasz::sample {

/// A method that a pilot run has shown to work.
struct Candidate {
  MethodPtr method;
  /// The pilot's estimate for one sample.
  double work = 0;
};

/// Draws from `proposal` until the constraints of `tests` hold. A pilot run at a fixed seed must
/// find some solutions within `budget`, or there is no candidate.
std::optional<Candidate> rejection(ProposalPtr proposal, model::ProblemPtr tests,
                                   std::uint64_t budget, const exec::Context& context);

/// Many small components of clauses in one pass. Each must hold with a fair probability.
MethodPtr batch_rejection(model::ProblemPtr problem, std::vector<kernels::Extent> components);

}  // namespace lovasz::sample
