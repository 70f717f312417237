#pragma once

// Algorithms 2 to 4 of He, Wang and Yin, "Sampling Lovász Local Lemma for General Constraint
// Satisfaction Solutions in Near-Linear Time".

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <vector>

#include "lemma/certificate.hpp"
#include "lemma/factory.hpp"
#include "lemma/local_count.hpp"
#include "methods/recursive/setting.hpp"
#include "model/relation.hpp"

namespace lovasz::methods {

/// The steps of the method. Tests leave one out, to show that they would notice.
struct RecursiveSteps {
  /// Whether a leaf takes theta off the marginal.
  static constexpr bool kSubtract = true;
  /// Whether the zone of indecision recurses, and does not just draw by the weights.
  static constexpr bool kOverflow = true;
};

struct RecursiveCounters {
  /// Draws in the zone of indecision that raised thetas decided, before or during a recursion.
  std::uint64_t raised_draws = 0;
  std::uint64_t overflows = 0;
  std::uint64_t nested_overflows = 0;
  std::uint64_t counted_leaves = 0;
  std::uint64_t factory_leaves = 0;
  std::uint64_t rejected_trials = 0;
};

/// Draws variables from their marginals, given a partial assignment. That is a `State`: Freezing,
/// or the chosen lane of a FreezingLanes.
template <class State, class Steps>
class MarginSampler {
 public:
  using Constraints = lemma::LocalCounter::Constraints;

  MarginSampler(const model::Problem& problem, const lemma::Conflicts& conflicts,
                const Setting& setting, const Control& control)
      : problem_(problem),
        conflicts_(conflicts),
        thresholds_(setting.thresholds),
        leaf_(setting.leaf),
        truncation_(setting.truncation),
        meter_(control),
        state_(problem, conflicts, setting),
        counter_(problem, state_.pins(), meter_),
        seen_at_(problem.constraints()),
        least_theta_(least_theta_of_fair_bits(problem, conflicts, setting)) {}

  [[nodiscard]] State& state() { return state_; }
  [[nodiscard]] RecursiveCounters& counters() { return counters_; }
  [[nodiscard]] std::uint64_t work() const { return meter_.spent(); }
  [[nodiscard]] double least_theta() const { return least_theta_; }

  /// Runs `calls`, which may call the functions below. Returns false if they pass `budget`, the
  /// truncation or the depth limit. The state must then be undone or reset.
  bool within(std::uint64_t budget, exec::Random& random, const auto& calls) {
    meter_.allow(budget);
    random_ = &random;
    try {
      calls();
      return true;
    } catch (const Exhausted&) {
      drop_queue_from(0);
      raised_.clear();
      depth_ = 0;
      return false;
    }
  }

  /// Algorithm 3, MarginSample. Most draws of a fair bit need not even read its thetas.
  model::Value margin_sample(model::Var v) {
    const double r = random_->uniform();
    if (r >= 2 * least_theta_) return decide(v, r - 2 * least_theta_);
    return r >= least_theta_ ? 1 : 0;
  }
  /// The same, for a draw that is known to pass the least theta of both values.
  model::Value margin_sample_past_least_theta(model::Var v) {
    return decide(v, random_->uniform() * (1 - 2 * least_theta_));
  }
  /// Draws `v`, which must not be fixed, and assigns it.
  void assign(model::Var v) { spend(state_.assign(v, margin_sample(v))); }
  /// Pins the unset variables of the component of `v`, once every variable is fixed.
  void sample_component(model::Var v) {
    const Constraints component = assign_next_vars(v, nullptr);
    state_.update_pins(component);
    rejection_sampling(component, v);
  }

 private:
  struct Exhausted {};
  /// A draw in the zone of indecision: by how much it has passed the thetas, or else its value.
  struct Draw {
    double excess;
    model::Value value = model::kUnset;
  };

  /// At about 400 bytes a level, this fits the smallest stack of any back end.
  static constexpr std::uint16_t kMaxDepth = 2000;
  static constexpr std::uint64_t kLeafBudget = 50'000'000;

  /// Algorithm 2 on one component, whose variables stay pinned. `v` is one of them.
  void rejection_sampling(const Constraints& component, model::Var v) {
    model::Pinning& pins = state_.pins();
    const std::size_t mark = pins.mark();
    const auto holds = [&](model::ConstraintId c) {
      spend(problem_.scope(c).size());
      for (const model::Lit lit : problem_.scope(c)) {
        if (pins.unset(lit.var())) pins.pin(lit.var(), draw(lit.var()));
      }
      return model::satisfied(problem_, c, pins.values());
    };
    for (;; ++counters_.rejected_trials) {
      pins.pin(v, draw(v));
      if (std::ranges::all_of(component, holds)) return;
      pins.undo(mark);
    }
  }

  /// A draw that has passed the least theta of both values by `r`.
  model::Value decide(model::Var v, double r) {
    const auto theta = thresholds_.theta[v];
    // Counting spares a branch on the value, which would be mispredicted half the time.
    std::size_t value = 0;
    for (const double share : theta) value += (r -= share - least_theta_) >= 0 ? 1 : 0;
    return value < theta.size() ? static_cast<model::Value>(value) : decide_in_zone(v, r);
  }

  /// A draw that has passed every theta, by `r`, is in the zone of indecision.
  model::Value decide_in_zone(model::Var v, double r) {
    if (!Steps::kOverflow) return draw(v);
    const std::size_t first = raised_.size();
    for (const double theta : thresholds_.theta[v]) raised_.push_back(theta);
    Draw undecided{r};
    const model::Value value =
        raise_thetas(v, undecided) ? undecided.value : margin_overflow(v, undecided);
    raised_.resize(first);
    return value;
  }

  /// The constraints that are satisfied by now leave a narrower zone. Returns whether that decides.
  bool raise_thetas(model::Var v, Draw& undecided) {
    const bool is_free = state_.is_free(v);
    model::Value a = 0;
    for (double& theta : raised_thetas(v)) {
      const double raised = is_free ? problem_.measure.probability(v, a) : raised_theta(v, a);
      undecided.excess -= raised - std::exchange(theta, raised);
      if (undecided.excess < 0) break;
      ++a;
    }
    if (undecided.excess >= 0 && !is_free) return false;
    ++counters_.raised_draws;
    // Only rounding leaves a free variable a zone.
    undecided.value = undecided.excess < 0 ? a : draw(v);
    return true;
  }

  /// As in find_thresholds(), from the unsatisfied constraints alone.
  double raised_theta(model::Var v, model::Value a) {
    const double theta = thresholds_.theta[v][static_cast<std::size_t>(a)];
    if (thresholds_.inflations.empty()) return theta;
    const auto harmed = conflicts_[conflicts_.harmed(v, a)];
    spend(harmed.size());
    double other = 1 - problem_.measure.probability(v, a);
    for (const model::ConstraintId c : harmed) {
      const std::array factors{thresholds_.inflations[c], 1.0};
      other *= factors[state_.satisfied(c) ? 1 : 0];
    }
    // Only a factory needs a gap between theta and the marginal, but any leaf may come to one.
    return std::max(theta, 1 - other * lemma::kRoundUp - thresholds_.zeta[v]);
  }
  /// Those of `v`, whose call is the innermost.
  [[nodiscard]] std::span<double> raised_thetas(model::Var v) {
    return std::span(raised_).last(thresholds_.theta[v].size());
  }

  /// Algorithm 4, MarginOverflow, with its tail recursion as the loop in assign_next_vars().
  model::Value margin_overflow(model::Var v, Draw& undecided) {
    ++(depth_ == 0 ? counters_.overflows : counters_.nested_overflows);
    const auto mark = state_.mark();
    state_.star(v);
    const Constraints component = assign_next_vars(v, &undecided);
    const model::Value value =
        undecided.value != model::kUnset ? undecided.value : leaf(component, v);
    state_.unstar(v);
    state_.undo(mark);
    return value;
  }

  /// Assigns NextVar until there is none, and returns the component of `v` that is left. It stops
  /// early if the constraints that it has satisfied decide the draw.
  ///
  /// The queue holds the constraints that touch the fixed variables connected to v. A fixed
  /// variable stays fixed and a satisfied constraint satisfied, so the search never goes back.
  /// The paper takes the least variable and serves the callers' stars too; exactness needs neither.
  Constraints assign_next_vars(model::Var v, Draw* undecided) {
    if (++depth_ > kMaxDepth) throw Exhausted{};
    const std::size_t start = queue_.size();
    Constraints component;
    enqueue(v);
    const std::size_t own_end = undecided != nullptr ? queue_.size() : start;
    for (std::size_t next = start; next < queue_.size(); ++next) {
      if (queue_.size() > truncation_) throw Exhausted{};
      const model::ConstraintId c = queue_[next].first;
      for (const model::Lit lit : problem_.scope(c)) state_.prefetch(lit.var());
      for (const model::Lit lit : problem_.scope(c)) {
        if (state_.satisfied(c)) break;
        if (!state_.fixed(lit.var())) assign(lit.var());
      }
      if (state_.satisfied(c)) {
        if (next < own_end && raise_thetas(v, *undecided)) break;
        continue;
      }
      component.push_back(c);
      for (const model::Lit lit : problem_.scope(c)) {
        if (state_.unset(lit.var())) enqueue(lit.var());
      }
    }
    drop_queue_from(start);
    --depth_;
    return component;
  }

  void drop_queue_from(std::size_t start) {
    for (; queue_.size() > start; queue_.pop_back())
      seen_at_[queue_.back().first] = queue_.back().second;
  }

  void enqueue(model::Var v) {
    spend(conflicts_.of(v).size());
    for (const model::ConstraintId c : conflicts_.of(v)) {
      if (state_.satisfied(c) || seen_at_[c] == depth_) continue;
      queue_.emplace_back(c, std::exchange(seen_at_[c], depth_));
      __builtin_prefetch(problem_.scope(c).data());
    }
  }

  /// Line 10 of Algorithm 4: a value in proportion to its marginal less theta.
  model::Value leaf(const Constraints& component, model::Var v) {
    state_.update_pins(component);
    if (leaf_ == Leaf::kFactory) return factory_leaf(component, v);
    const bool small = component.size() <= lemma::LocalCounter::kMostConstraints;
    const std::uint64_t budget = std::min(kLeafBudget, meter_.left());
    auto masses = small ? counter_.masses(component, v, budget) : std::nullopt;
    if (!masses && leaf_ == Leaf::kCount) throw Exhausted{};
    if (!masses) return factory_leaf(component, v);
    ++counters_.counted_leaves;
    const long double total = std::accumulate(masses->begin(), masses->end(), 0.0L);
    for (std::size_t a = 0; a < masses->size() && Steps::kSubtract; ++a) {
      (*masses)[a] -= total * raised_thetas(v)[a];
    }
    return model::draw_by_mass(lemma::scaled_to_doubles(*masses), [&] { return random_->bits(); });
  }

  /// Draws a value in proportion to its marginal less theta, by Appendix A's Bernoulli factory.
  model::Value factory_leaf(const Constraints& component, model::Var v) {
    ++counters_.factory_leaves;
    const auto theta = raised_thetas(v);
    const auto overflow_coin = [&](std::size_t a) {
      const lemma::Coin marginal_coin = [&] {
        const std::size_t mark = state_.pins().mark();
        rejection_sampling(component, v);
        const auto value = static_cast<std::size_t>(state_.pins()[v]);
        state_.pins().undo(mark);
        return value == a;
      };
      if (theta[a] == 0 || !Steps::kSubtract) return marginal_coin();
      return lemma::subtract_factory(marginal_coin, theta[a], thresholds_.zeta[v], *random_);
    };
    return static_cast<model::Value>(lemma::bernoulli_race(overflow_coin, theta.size(), *random_));
  }

  model::Value draw(model::Var v) { return problem_.measure.draw(v, random_->bits()); }

  void spend(std::size_t work) {
    meter_.spend(work + 1);
    if (meter_.exhausted()) throw Exhausted{};
  }

  const model::Problem& problem_;
  const lemma::Conflicts& conflicts_;
  const Thresholds& thresholds_;
  Leaf leaf_;
  std::size_t truncation_;
  exec::Meter meter_;
  exec::Random* random_ = nullptr;
  State state_;
  lemma::LocalCounter counter_;
  RecursiveCounters counters_;
  /// The deepest call that has each constraint in its queue; the queue keeps the value before.
  std::vector<std::uint16_t> seen_at_;
  std::vector<std::pair<model::ConstraintId, std::uint16_t>> queue_;
  std::uint16_t depth_ = 0;
  double least_theta_;
  /// The thetas of the variables whose calls are open.
  std::vector<double> raised_;
};

}  // namespace lovasz::methods
