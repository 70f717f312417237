#pragma once

#include <array>
#include <vector>

#include "lemma/conflicts.hpp"
#include "methods/recursive/oracle.hpp"
#include "methods/recursive/setting.hpp"
#include "model/queries.hpp"

namespace lovasz::methods {

/// A partial assignment that keeps track of the frozen constraints and the fixed variables
/// (Definition 3.1 of the recursive sampler's paper), with an undo trail.
class Freezing {
 public:
  struct Mark {
    std::size_t pins, changes;
  };

  Freezing(const model::Problem& problem, const lemma::Conflicts& conflicts, const Setting& setting)
      : problem_(problem),
        conflicts_(conflicts),
        oracle_(setting.oracle),
        alpha_(setting.thresholds.alpha),
        pins_(problem.variables),
        first_p_(setting.p),
        p_(setting.p.begin(), setting.p.end()),
        fixing_counts_(problem.variables) {
    for (const model::Var v : setting.deferred) star(v);
    for (model::ConstraintId c = 0; c < p_.size(); ++c) {
      if (p_[c] > alpha_) count_frozen(c, 1);
    }
    first_counts_ = fixing_counts_;
  }

  /// Returns to the state after the constructor, however the variables were assigned.
  void reset() {
    pins_.clear();
    changes_.clear();
    std::ranges::copy(first_p_, p_.begin());
    fixing_counts_ = first_counts_;
  }

  /// A caller may try values out on these pins, and must undo them afterwards.
  [[nodiscard]] model::Pinning& pins() { return pins_; }
  /// The pins are always up to date here, unlike those of FreezingLanes.
  void update_pins(std::span<const model::ConstraintId> /*component*/) {}
  [[gnu::always_inline]] void prefetch(model::Var v) const {
    __builtin_prefetch(&fixing_counts_[v]);
  }
  [[nodiscard]] bool unset(model::Var v) const { return pins_.unset(v); }
  [[nodiscard]] double probability(model::ConstraintId c) const { return p_[c]; }
  [[nodiscard]] bool satisfied(model::ConstraintId c) const { return p_[c] == 0; }
  [[nodiscard]] bool fixed(model::Var v) const { return fixing_counts_[v] != 0 || !pins_.unset(v); }
  /// Whether all the variable's constraints are satisfied.
  [[nodiscard]] bool is_free(model::Var v) const {
    double sum = 0;
    for (const model::ConstraintId c : conflicts_.of(v)) sum += p_[c];
    return sum == 0;
  }
  /// Marks a variable with the paper's star, and takes the mark off.
  void star(model::Var v) { ++fixing_counts_[v]; }
  void unstar(model::Var v) { --fixing_counts_[v]; }

  /// `v` must not be fixed. Returns the work done.
  std::size_t assign(model::Var v, model::Value value) {
    pins_.pin(v, value);
    const lemma::ListId harmed = conflicts_.harmed(v, value);
    const double factor = 1 / problem_.measure.probability(v, value);
    std::size_t work = conflicts_.of(v).size();
    if (conflicts_.lopsided() && oracle_ == nullptr) {
      scale_clauses(v, static_cast<std::size_t>(value), factor);
      return work;
    }
    for (const model::ConstraintId c : conflicts_[harmed]) {
      if (satisfied(c)) continue;
      if (oracle_ != nullptr && oracle_->serves(c)) {
        update(c, by_oracle(c, p_[c] * factor, work));
      } else if (conflicts_.lopsided()) {
        update(c, p_[c] * factor);
      } else {
        work += problem_.scope(c).size();
        update(c, model::violation_probability(problem_, c, pins_.values()));
      }
    }
    for (const model::ConstraintId c : conflicts_[harmed ^ 1]) {
      if (!satisfied(c)) update(c, 0);
    }
    return work;
  }

  [[nodiscard]] Mark mark() const { return {pins_.mark(), changes_.size()}; }
  void undo(Mark mark) {
    pins_.undo(mark.pins);
    for (; changes_.size() > mark.changes; changes_.pop_back()) {
      const auto [c, before] = changes_.back();
      if (p_[c] > alpha_) count_frozen(c, -1);
      p_[c] = before;
    }
  }

 private:
  /// Multiplies the probability of each clause that the value harms, and zeroes the others. No
  /// branch depends on the value.
  void scale_clauses(std::size_t v, std::size_t value, double factor) {
    const std::array factors{factor, 0.0};
    const std::uint32_t* const starts = &conflicts_.lists().starts[2 * v];
    const model::ConstraintId* const members = conflicts_.lists().items.data();
    double* const p = p_.data();
    const double alpha = alpha_;
    const std::size_t negated = starts[1];
    for (std::size_t at = starts[0], end = starts[2]; at != end; ++at) {
      const model::ConstraintId c = members[at];
      changes_.emplace_back(c, p[c]);
      p[c] *= factors[value ^ (at >= negated ? 1 : 0)];
      if (p[c] > alpha) [[unlikely]]
        count_frozen(c, 1);
    }
  }

  /// A bound on the probability of `c`. The oracle is asked only once `known` passes alpha.
  double by_oracle(model::ConstraintId c, double known, std::size_t& work) {
    constexpr double kTrialsTimesAlpha = 50;
    if (model::satisfied(problem_, c, pins_.values())) return 0;
    if (known <= alpha_) return known;
    work += static_cast<std::size_t>(kTrialsTimesAlpha / alpha_);
    return oracle_->frozen(c, pins_.values(), alpha_) ? known : alpha_;
  }

  // A frozen constraint has fixed variables only, so it is never updated.
  void update(model::ConstraintId c, double p) {
    changes_.emplace_back(c, p_[c]);
    p_[c] = p;
    if (p > alpha_) count_frozen(c, 1);
  }
  void count_frozen(model::ConstraintId c, int step) {
    for (const model::Lit lit : problem_.scope(c)) fixing_counts_[lit.var()] += step;
  }

  const model::Problem& problem_;
  const lemma::Conflicts& conflicts_;
  FrozenOracle* oracle_;
  double alpha_;
  model::Pinning pins_;
  std::span<const double> first_p_;
  std::vector<int> first_counts_;
  std::vector<double> p_;
  /// For each variable, the number of its frozen constraints and stars. It is fixed if that is > 0.
  std::vector<int> fixing_counts_;
  std::vector<std::pair<model::ConstraintId, double>> changes_;
};

}  // namespace lovasz::methods
