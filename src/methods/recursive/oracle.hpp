#pragma once

#include <atomic>
#include <map>
#include <shared_mutex>
#include <vector>

#include "exec/context.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// The steps of the oracle. Tests leave one out, to show that they would notice.
struct OracleSteps {
  /// Whether the trials keep the values that are pinned.
  bool keep_pins = true;
};

/// The Monte Carlo frozen oracle (section 6.7 of the recursive sampler's paper), for constraints
/// that are known only through evaluation. Its trials are parallel tasks. An answer is a function
/// of the seed, the constraint and the pinning, so threads agree whoever asks first.
///
/// Only one error can bias a sample: to call a constraint not frozen when it is above alpha. A
/// sequential test keeps that below epsilon / 2 over all the questions of a sample, and the other
/// half of epsilon covers the estimated bounds.
class FrozenOracle {
 public:
  /// The error bound assumes that one sample asks at most this many questions.
  static constexpr std::uint64_t kMostQuestions = std::uint64_t{1} << 40;

  /// With `serves_all`, it also serves the constraints whose probabilities are known.
  FrozenOracle(const model::Problem& problem, bool serves_all, exec::Context context,
               OracleSteps steps = {});

  [[nodiscard]] bool serves(model::ConstraintId c) const {
    return serves_all_ || (!problem_.is_clause(c) && problem_.other(c).black_box_bound());
  }
  [[nodiscard]] double epsilon() const { return context_.max_tv_distance(); }

  /// Replaces each bound of 1 in `p`, which a black box may have, by a confidence bound.
  void estimate_bounds(std::span<double> p);
  /// True if the violation probability is above alpha, and as a rule false if below alpha / 4.
  bool frozen(model::ConstraintId c, model::Values pins, double alpha);
  /// Moves the work done since the last call into `counters`.
  void take_counters(exec::Counters& counters);

 private:
  using Key = std::vector<std::int64_t>;

  /// The violations in one batch of independent completions of the key's pinning.
  [[nodiscard]] std::uint64_t run_batch(const Key& key, std::uint64_t batch) const;
  bool test(const Key& key, double alpha);

  const model::Problem& problem_;
  bool serves_all_;
  exec::Context context_;
  OracleSteps steps_;
  std::shared_mutex mutex_;
  std::map<Key, bool> memo_;
  std::atomic<std::uint64_t> questions_ = 0;
  std::atomic<std::uint64_t> remembered_ = 0;
  mutable std::atomic<std::uint64_t> trials_ = 0;
};

}  // namespace lovasz::methods
