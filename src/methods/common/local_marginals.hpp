// Marginals as frequencies: Theorem 6.22 of He, Wang and Yin, "Sampling Lovász Local Lemma for
// General Constraint Satisfaction Solutions in Near-Linear Time". A draw is the value of one
// variable in a random solution. `recursive` gets it from MarginSample, their Algorithm 3, and
// `repair` proposes values until one survives (docs/theory/repair.md). Such draws are independent
// and follow the marginal, so their frequencies give confidence intervals. A draw explores only the
// variable's surroundings, so its cost does not depend on the formula's size, and the number of
// draws grows as 1 / epsilon^2.
#pragma once

#include "methods/common/bulk.hpp"

namespace lovasz::methods {

/// Draws each variable alone, unless so many are asked for that whole samples cost less.
struct LocalMarginals {
  exec::Resumable<> narrow(std::span<const model::Var> variables, const Goal& goal, Bounds& best);

  const char* name;
  model::ProblemPtr problem;
  bool biased;
  std::function<void(model::Var, Job&, Round&)> run;
  /// Called if whole samples are needed and `sampler` is null.
  std::function<exec::Resumable<BlockSamplerPtr>()> prepare_sampler;
  Sources sources;
  exec::Context context;
  BlockSamplerPtr sampler;
  std::shared_ptr<SampleSource> source;
};

Estimator local_estimator(LocalMarginals local);

}  // namespace lovasz::methods
