#pragma once

#include <array>
#include <bit>
#include <cmath>

#include "methods/recursive/freezing_lanes.hpp"
#include "methods/recursive/margin_sampler.hpp"

namespace lovasz::methods {

/// Algorithm 1 of the recursive sampler's paper for clauses on fair bits, bit-sliced over 64
/// samples. Nearly every draw is under the least theta of one of its two values, and so is a plain
/// random bit. Only the others, whose places are geometrically spaced, are made a lane at a time.
template <class Steps = RecursiveSteps>
class SlicedRecursiveSampler {
 public:
  using Word = kernels::Word;
  static constexpr std::size_t kLanes = 64;

  /// least_theta_of_fair_bits() must be positive.
  SlicedRecursiveSampler(const model::Problem& problem, const lemma::Conflicts& conflicts,
                         const Setting& setting, const Control& control)
      : problem_(problem),
        control_(control),
        margins_(problem, conflicts, setting, control),
        values_(problem.variables) {}

  /// A lane's sample depends only on its own stream and on the one that sample() is given.
  [[nodiscard]] exec::Random& random(std::size_t lane) { return random_[lane]; }
  [[nodiscard]] RecursiveCounters& counters() { return margins_.counters(); }
  /// For each variable, the lanes in which it is true.
  [[nodiscard]] std::span<const Word> values() const { return values_; }

  /// Draws a sample in each of `lanes`. Returns them, but for those that passed `budget`, the
  /// truncation or the depth limit.
  Word sample(Word lanes, exec::Random shared, std::uint64_t budget) {
    lanes_ = lanes;
    budgets_.fill(budget);
    margins_.state().reset();
    assign_in_turn(shared);
    redraw_violated_components();
    return lanes_;
  }

 private:
  /// A variable that is fixed in its turn keeps its plain bit, as the first trial of rejection.
  void assign_in_turn(exec::Random& shared) {
    constexpr model::Var kVariablesPerCheck = 1 << 14;
    constexpr model::Var kLookAhead = 4;
    FreezingLanes& state = margins_.state();
    const double mean_gap = -1 / std::log(2 * margins_.least_theta());
    const auto gap = [&] { return static_cast<std::uint64_t>(mean_gap * shared.exponential()); };
    // The place of the next draw that is not plain, counted over the lanes of all variables.
    std::uint64_t next = gap();
    for (model::Var v = 0; v < problem_.variables; ++v) {
      if (v % kVariablesPerCheck == 0) control_.check();
      state.prefetch_clauses(std::min(v + kLookAhead, problem_.variables - 1));
      Word values = shared.bits();
      const Word open = ~state.fixed_lanes(v);
      for (; next / kLanes == v; next += 1 + gap()) {
        const Word lane = Word{1} << next % kLanes;
        if ((lane & open & lanes_) == 0) continue;
        in_lane(lane, [&] { set(values, lane, margins_.margin_sample_past_least_theta(v)); });
      }
      values_[v] = values;
      state.assign_lanes(v, open & lanes_, values);
    }
  }

  void redraw_violated_components() {
    FreezingLanes& state = margins_.state();
    for (model::ConstraintId c = 0; c < problem_.constraints(); ++c) {
      Word violated = state.unsatisfied_lanes(c) & lanes_;
      if (violated == 0) continue;
      const auto scope = problem_.scope(c);
      for (const model::Lit lit : scope)
        violated &= values_[lit.var()] ^ (0 - static_cast<Word>(lit.value()));
      for (; violated != 0; violated &= violated - 1) {
        const Word lane = violated & (0 - violated);
        in_lane(lane, [&] {
          const auto unset = [&](model::Lit lit) { return state.unset(lit.var()); };
          margins_.sample_component(std::ranges::find_if(scope, unset)->var());
          for (const model::Var v : state.pins().trail()) set(values_[v], lane, state.pins()[v]);
        });
      }
    }
  }

  static void set(Word& values, Word lane, model::Value value) {
    values = (values & ~lane) | (value != 0 ? lane : 0);
  }

  /// Runs calls of the MarginSampler in one lane, and gives the lane up if they pass a limit.
  void in_lane(Word lane, const auto& calls) {
    const auto number = static_cast<std::size_t>(std::countr_zero(lane));
    std::uint64_t& budget = budgets_[number];
    const std::uint64_t before = margins_.work();
    margins_.state().choose(lane);
    if (margins_.within(budget, random_[number], calls)) {
      budget -= std::min(budget, margins_.work() - before);
    } else {
      margins_.state().undo(0);
      lanes_ &= ~lane;
    }
  }

  const model::Problem& problem_;
  const Control& control_;
  MarginSampler<FreezingLanes, Steps> margins_;
  model::Array<Word> values_;
  std::array<exec::Random, kLanes> random_;
  std::array<std::uint64_t, kLanes> budgets_{};
  Word lanes_ = 0;
};

}  // namespace lovasz::methods
