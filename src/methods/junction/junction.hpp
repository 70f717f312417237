#pragma once

#include "methods/common/block_sampler.hpp"
#include "methods/common/evidence.hpp"
#include "methods/common/exact.hpp"
#include "methods/junction/plan.hpp"

namespace lovasz::methods {
namespace junction {

/// What the answers of a plan are made from. The plan must not be refuted.
struct Job {
  Plan plan;
  /// For doubles.
  ProgramPtr program;
  /// Whether counts and marginals must be rational numbers.
  bool rational = false;
};

/// The count, and the marginals of the plan's asked variables. With a team, each member computes
/// some slices. The count without weights is left to the caller.
exec::Resumable<Exact> infer(Job job, exec::Context context);
/// The least work of a sample, for each variable.
constexpr double kWorkPerDraw = 0.6;
/// The method is null if the total is 0.
exec::Resumable<Candidate> prepare_sampler(Job job, exec::Context context);

}  // namespace junction

/// Answers a query from one tree, with the sets in vector lanes. It ignores the options'
/// assumptions. Throws OutOfReach if the tables are too large.
EvidenceSolverPtr junction_evidence(model::ProblemPtr problem, const EvidenceQuery& query,
                                    const exec::Context& context);

}  // namespace lovasz::methods
