#include "methods/tree/guide.hpp"

#include "exec/pool.hpp"
#include "lovasz/error.hpp"
#include "methods/tree/potential.hpp"

namespace lovasz::methods {
namespace {

/// A guiding assignment, and the components that it leaves.
class GuidingAssignment {
 public:
  GuidingAssignment(const LocalUniformity& uniformity, const exec::Context& context)
      : uniformity_(uniformity), problem_(*uniformity.problem), partials_([&] {
          return std::make_unique<PartialAssignment>(uniformity, context.control());
        }) {
    context.control().begin("guiding");
    if (context.options().guide == "paper") potential_.emplace(uniformity, context);
    TreeBudget::Pass pass{context, 0, false, exec::Meter::kUnlimited};
    TreeBudget tree_budget(pass, 0);
    Freezing state(problem_, uniformity.conflicts, uniformity.setting);
    for (model::Var v = 0; v < problem_.variables; ++v) {
      if (state.fixed(v) || expected_violations(state, v) == 0) continue;
      pins_.push_back({v, best_value(state, v, tree_budget)});
      state.assign(v, pins_.back().value);
    }
    RegionFinder finder(uniformity);
    std::vector<bool> placed(problem_.constraints());
    for (model::ConstraintId c = 0; c < placed.size(); ++c) {
      if (placed[c] || state.satisfied(c)) continue;
      if (model::refuted(problem_, c, state.pins().values())) {
        throw OutOfReach("the guiding assignment violates a constraint. Try --method decay");
      }
      const auto unset = [&](model::Lit lit) { return state.pins().unset(lit.var()); };
      const model::Var v = std::ranges::find_if(problem_.scope(c), unset)->var();
      components_.push_back(finder.find({&v, 1}, state, state, tree_budget, true).constraints);
      for (const model::ConstraintId d : components_.back()) placed[d] = true;
    }
  }

  [[nodiscard]] std::size_t factors() const { return pins_.size() + components_.size(); }

  /// Bounds the logarithm of factor i of equation (4), with the count divided by the total weight.
  /// A factor is Pr[value] / its marginal, or the probability that a remaining component holds.
  Interval factor(std::size_t i, const Approximator& approximate, TreeBudget& tree_budget) {
    if (i >= pins_.size()) {
      return partials_.with([&](PartialAssignment& partial) {
        partial.follow(pins_, pins_.size());
        return log_probability(partial, components_[i - pins_.size()], tree_budget);
      });
    }
    const auto [v, value] = pins_[i];
    const Interval marginal =
        approximate(pins_, i, v, tree_budget)[static_cast<std::size_t>(value)];
    return (Interval::near(problem_.measure.probability(v, value)) / marginal).log();
  }

 private:
  /// Bounds log Pr[the component holds], since the probability can be below a double's range.
  static Interval log_probability(PartialAssignment& partial,
                                  const lemma::LocalCounter::Constraints& component,
                                  TreeBudget& tree_budget) {
    Interval bound;
    for (const model::ConstraintId c : component) {
      bound = bound + Interval{0, partial.violation_bound(c)}.complement().log();
    }
    if (component.size() > 1 && tree_budget.truncates(bound.width(), false)) return bound;
    const bool small = component.size() <= lemma::LocalCounter::kMostConstraints;
    const auto counted = small ? partial.exact_probability(component, tree_budget) : std::nullopt;
    return counted ? counted->log().within(bound) : bound;
  }

  [[nodiscard]] double expected_violations(const Freezing& state, model::Var v) const {
    double sum = 0;
    for (const lemma::ListId list : {2 * v, 2 * v + 1}) {
      for (const model::ConstraintId c : uniformity_.conflicts[list]) sum += state.probability(c);
    }
    return sum;
  }

  /// Picks the value that minimises F, or by default the expected number of violations.
  model::Value best_value(Freezing& state, model::Var v, TreeBudget& tree_budget) const {
    model::Value best = 0;
    double least = kInfinity;
    for (model::Value a = 0; a < problem_.measure.domain(v); ++a) {
      if (problem_.measure.probability(v, a) == 0) continue;
      const Freezing::Mark mark = state.mark();
      tree_budget.spend(state.assign(v, a));
      const double value =
          potential_ ? (*potential_)(state, tree_budget) : expected_violations(state, v);
      state.undo(mark);
      if (value >= least) continue;
      least = value;
      best = a;
    }
    return best;
  }

  const LocalUniformity& uniformity_;
  const model::Problem& problem_;
  std::optional<Potential> potential_;
  std::vector<model::Pin> pins_;
  std::vector<lemma::LocalCounter::Constraints> components_;
  exec::Pool<PartialAssignment> partials_;
};

}  // namespace

Estimator guided_estimator(const std::string& name,
                           const std::shared_ptr<const LocalUniformity>& uniformity,
                           const Approximator& approximate, const exec::Context& context) {
  Estimator estimator;
  estimator.count = [=](const Goal& goal, Bounds& best) {
    const auto guide = std::make_shared<GuidingAssignment>(*uniformity, context);
    const auto factor = [&, guide](std::size_t i, TreeBudget& tree_budget) {
      return guide->factor(i, approximate, tree_budget);
    };
    return deepen_count({name, guide->factors(), factor}, goal, context, best);
  };
  estimator.marginals = [=](std::span<const model::Var> variables, const Goal& goal, Bounds& best) {
    const auto marginal = [&](model::Var v, TreeBudget& tree_budget) {
      return approximate({}, 0, v, tree_budget);
    };
    return deepen_marginals({name, 0, nullptr, marginal}, variables, goal, context, best);
  };
  return estimator;
}

}  // namespace lovasz::methods
