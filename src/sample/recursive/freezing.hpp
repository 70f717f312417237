#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lemma/conflicts.hpp"
#include "model/queries.hpp"

namespace lovasz::sample {

/// A partial assignment that keeps track of the frozen constraints and the fixed variables
/// (Definition 3.1 of the recursive sampler's paper), with an undo trail.
class Freezing {
 public:
  struct Mark {
    std::size_t pins, changes;
  };

  /// `p` has the violation probabilities with nothing pinned.
  Freezing(const model::Problem& problem, const lemma::Conflicts& conflicts,
           std::span<const double> p, double alpha)
      : problem_(problem),
        conflicts_(conflicts),
        alpha_(alpha),
        pins_(problem.variables),
        p_(p.begin(), p.end()),
        holds_(problem.variables) {
    for (model::ConstraintId c = 0; c < p_.size(); ++c) {
      if (p_[c] > alpha_) hold_scope(c, 1);
    }
  }

  /// Others may try values out on it, and must restore it.
  [[nodiscard]] model::Pinning& pins() { return pins_; }
  [[nodiscard]] bool satisfied(model::ConstraintId c) const { return p_[c] == 0; }
  [[nodiscard]] bool fixed(model::Var v) const { return holds_[v] != 0 || !pins_.unset(v); }
  /// Marks a variable with the paper's star, and takes the mark off.
  void star(model::Var v) { ++holds_[v]; }
  void unstar(model::Var v) { --holds_[v]; }

  /// `v` must not be fixed. Returns the work done.
  std::size_t assign(model::Var v, model::Value value) {
    pins_.pin(v, value);
    const lemma::ListId harmed = conflicts_.harmed(v, value);
    const bool clauses = conflicts_.lopsided();
    const double factor = 1 / problem_.measure.probability(v, value);
    for (const model::ConstraintId c : conflicts_[harmed]) {
      if (satisfied(c)) continue;
      update(c,
             clauses ? p_[c] * factor : model::violation_probability(problem_, c, pins_.values()));
    }
    for (const model::ConstraintId c : conflicts_[harmed ^ 1]) {
      if (!satisfied(c)) update(c, 0);
    }
    return conflicts_[harmed].size() + conflicts_[harmed ^ 1].size();
  }

  [[nodiscard]] Mark mark() const { return {pins_.mark(), changes_.size()}; }
  void undo(Mark mark) {
    pins_.undo(mark.pins);
    for (; changes_.size() > mark.changes; changes_.pop_back()) {
      const auto [c, before] = changes_.back();
      if (p_[c] > alpha_) hold_scope(c, -1);
      p_[c] = before;
    }
  }

 private:
  // A frozen constraint has fixed variables only, so it is never updated.
  void update(model::ConstraintId c, double p) {
    changes_.emplace_back(c, p_[c]);
    p_[c] = p;
    if (p > alpha_) hold_scope(c, 1);
  }
  void hold_scope(model::ConstraintId c, int step) {
    for (const model::Lit lit : problem_.scope(c)) holds_[lit.var()] += step;
  }

  const model::Problem& problem_;
  const lemma::Conflicts& conflicts_;
  double alpha_;
  model::Pinning pins_;
  std::vector<double> p_;
  /// For each variable, its frozen constraints and its star.
  std::vector<int> holds_;
  std::vector<std::pair<model::ConstraintId, double>> changes_;
};

}  // namespace lovasz::sample
