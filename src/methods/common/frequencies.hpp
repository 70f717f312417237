// What the randomised methods share: they draw some random variables, the targets, independently
// and count the outcomes, until the confidence interval of every outcome is narrow enough.
#pragma once

#include "exec/random.hpp"
#include "methods/common/estimator.hpp"

namespace lovasz::methods {

/// The outcome counts of one round of draws. Any thread may add to them.
class Round {
 public:
  enum Event : std::uint8_t { kCoins, kOverflows, kSamples, kWork, kEvents };

  Round(const model::Lists<Interval>& boxes, std::span<const std::uint32_t> open_targets,
        std::uint64_t first_draw, std::uint64_t draws);

  /// `hits` has a number for each outcome of the target, and then the draws that were abandoned.
  void add(std::uint32_t target, std::span<const std::uint64_t> hits);
  void note(Event event, std::uint64_t times);
  /// Notes work, and returns whether the round is still within `most_work`. Draws whose work varies
  /// widely report it, and end early once this is false.
  bool spend(std::uint64_t work);

  [[nodiscard]] std::vector<std::uint64_t>& words() { return words_; }
  /// Where a target's numbers start in words().
  [[nodiscard]] std::size_t start(std::uint32_t target) const {
    return std::size_t{kEvents} + boxes_.starts[target] + target;
  }
  [[nodiscard]] std::size_t outcomes(std::uint32_t target) const { return boxes_[target].size(); }

  /// Each of these targets needs draws `first` to `first + count`.
  const std::span<const std::uint32_t> open;
  const std::uint64_t first;
  const std::uint64_t count;
  std::uint64_t most_work = exec::Meter::kUnlimited;

 private:
  const model::Lists<Interval>& boxes_;
  std::vector<std::uint64_t> words_;
};

struct DrawSource {
  std::string name;
  std::function<void(Round&)> draw;
  /// Beyond this many draws of a target, the budget is spent.
  double most_draws = 0;
  /// The draws rest on the Monte Carlo oracle, prepared by for_oracle().
  bool biased = false;
  /// The work of a draw of one target, or with `draws_all` of all targets at once. It is only a
  /// first guess if the draws call Round::spend().
  double work_per_draw = 100;
  bool draws_all = false;
};

/// Narrows `best.boxes`, one for each target, by Clopper-Pearson intervals.
exec::Resumable<> estimate_frequencies(DrawSource drawing, const Goal& goal,
                                       const exec::Context& context, Bounds& best);

/// The context in which to prepare a sampler, so that its oracle errs seldom enough for
/// estimate_frequencies().
exec::Context for_oracle(const exec::Context& context);

/// A few thousand draws of one target.
struct Job {
  std::uint32_t target;
  std::uint64_t draws;
  exec::Random random;
  std::span<std::uint64_t> hits;
};

/// A drawing whose jobs are parallel tasks. `key` names a target's random stream.
DrawSource draws_in_jobs(std::string name, const Goal& goal, const exec::Context& context,
                         const std::function<std::uint64_t(std::uint32_t)>& key,
                         const std::function<void(Job&, Round&)>& run);

}  // namespace lovasz::methods
