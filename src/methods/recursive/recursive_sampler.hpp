#pragma once

#include "methods/recursive/freezing.hpp"
#include "methods/recursive/margin_sampler.hpp"
#include "model/row.hpp"

namespace lovasz::methods {

/// Algorithm 1 of the recursive sampler's paper, for any problem. It is one thread's state, and
/// draws one sample after another.
template <class Steps = RecursiveSteps>
class RecursiveSampler {
 public:
  RecursiveSampler(const model::Problem& problem, const lemma::Conflicts& conflicts,
                   const Setting& setting, const Control& control)
      : problem_(problem), margins_(problem, conflicts, setting, control) {}

  [[nodiscard]] exec::Random& random() { return random_; }
  [[nodiscard]] RecursiveCounters& counters() { return margins_.counters(); }
  [[nodiscard]] std::uint64_t work() const { return margins_.work(); }

  /// Returns false if it passes `budget`, the truncation or the depth limit.
  bool sample(model::Row row, std::uint64_t budget) {
    Freezing& state = margins_.state();
    const bool drawn = margins_.within(budget, random_, [&] {
      for (model::Var v = 0; v < problem_.variables; ++v) {
        if (!state.fixed(v)) margins_.assign(v);
      }
      for (model::Var v = 0; v < problem_.variables; ++v) {
        if (state.unset(v)) margins_.sample_component(v);
      }
      row.set_all(problem_.measure, state.pins().values());
    });
    state.reset();
    return drawn;
  }

  /// Draws `v` from its marginal. Past a limit it returns nothing.
  std::optional<model::Value> marginal_draw(model::Var v, std::uint64_t budget) {
    std::optional<model::Value> value;
    if (!margins_.within(budget, random_, [&] { value = margins_.margin_sample(v); }))
      margins_.state().reset();
    return value;
  }

 private:
  const model::Problem& problem_;
  MarginSampler<Freezing, Steps> margins_;
  exec::Random random_;
};

}  // namespace lovasz::methods
