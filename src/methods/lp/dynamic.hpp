// The dynamic sampler: Definition 5.3 of Wang and Yin, "A Sampling Lovász Local Lemma for Large
// Domain Sizes".
#pragma once

#include "methods/common/block_sampler.hpp"
#include "methods/lp/coupling.hpp"

namespace lovasz::methods {

/// A switch for a step of the walk. Tests turn it off, to show that they detect the error.
struct WalkSteps {
  /// Whether new values are weighed by the program's solution, and not just by their probability.
  bool weigh_branches = true;
};

/// Adds constraints to a sample by random walks down coupling trees, weighted by LP solutions.
class DynamicSampler {
 public:
  /// Prepares to add the constraints of `added`, which are in increasing order. Throws OutOfReach.
  DynamicSampler(const model::ProblemPtr& problem, std::span<const model::ConstraintId> added,
                 const exec::Context& context, WalkSteps enabled = {});

  /// `row` is a sample of the other constraints. If a walk ends on a truncated leaf, this returns
  /// false and the row is invalid. `walks` grows by the number of atoms that the row violated.
  bool update(model::Row row, exec::Random& random, std::uint64_t& walks) const;
  /// Bounds the total variation distance, whatever replaces a row for which update() failed.
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] const exec::Counters& counters() const { return counters_; }

 private:
  struct SolvedTree {
    std::optional<CouplingTree> tree;
    /// A feasible point with the largest ratio.
    std::vector<double> point;
    double error = kInfinity;
  };

  static void solve_program(SolvedTree& solved, TreeBudget& tree_budget);
  bool walk(const SolvedTree& solved, model::Row row, exec::Random& random) const;

  Atoms atoms_;
  const model::Measure& measure_;
  WalkSteps enabled_;
  std::vector<SolvedTree> steps_;
  double error_ = 0;
  exec::Counters counters_;
};

/// Adds every constraint to independent values. `counters` receives the work of the preparation.
BlockSamplerPtr lp_sampler(const model::ProblemPtr& problem, const exec::Context& context,
                           exec::Counters& counters, WalkSteps steps = {});

}  // namespace lovasz::methods
