#include "methods/recursive/oracle.hpp"

#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <mutex>

#include "exec/random.hpp"
#include "lemma/confidence.hpp"

namespace lovasz::methods {
namespace {

constexpr std::uint64_t kBatch = 1024;
/// A key is the constraint, alpha's bits or 0 for a bound, and then the scope's values.
constexpr std::size_t kKeyHeader = 2;
/// The memo is cleared at this size. That changes no answer, since each follows from its key.
constexpr std::size_t kMostRemembered = 1 << 20;

}  // namespace

FrozenOracle::FrozenOracle(const model::Problem& problem, bool serves_all, exec::Context context,
                           OracleSteps steps)
    : problem_(problem), serves_all_(serves_all), context_(std::move(context)), steps_(steps) {}

std::uint64_t FrozenOracle::run_batch(const Key& key, std::uint64_t batch) const {
  context_.control().check();
  const XXH128_hash_t hash = XXH3_128bits(key.data(), key.size() * sizeof(std::int64_t));
  exec::Random random({context_.options().seed.value_or(0), exec::Purpose::kOracle, hash.low64,
                       hash.high64, batch});
  const auto c = static_cast<model::ConstraintId>(key.front());
  const auto scope = problem_.scope(c);
  std::vector<model::Value> tuple(key.begin() + kKeyHeader, key.end());
  const auto falsifies = [](model::Lit lit, model::Value value) { return lit.value() != value; };
  std::uint64_t violations = 0;
  for (std::uint64_t trial = 0; trial < kBatch; ++trial) {
    for (std::size_t i = 0; i < scope.size(); ++i) {
      if (key[kKeyHeader + i] == model::kUnset)
        tuple[i] = problem_.measure.draw(scope[i].var(), random.bits());
    }
    const bool violated = problem_.is_clause(c) ? std::ranges::equal(scope, tuple, falsifies)
                                                : problem_.other(c).violated(tuple);
    violations += violated ? 1 : 0;
  }
  trials_ += kBatch;
  return violations;
}

void FrozenOracle::estimate_bounds(std::span<double> p) {
  constexpr double kTrials = 1 << 15;
  const std::uint64_t batches = context_.budget(kTrials) / kBatch + 1;
  const double failure = std::min(epsilon(), 1.0) / 2 / static_cast<double>(p.size());
  context_.executor().for_each(p.size(), [&](std::uint64_t index) {
    const auto c = static_cast<model::ConstraintId>(index);
    if (p[c] < 1 || !serves(c)) return;
    Key key{c, 0};
    key.resize(kKeyHeader + problem_.scope(c).size(), model::kUnset);
    std::uint64_t violations = 0;
    for (std::uint64_t batch = 0; batch < batches; ++batch) violations += run_batch(key, batch);
    p[c] = std::min(1.0, lemma::rate_upper_bound(violations, batches * kBatch, failure));
  });
}

bool FrozenOracle::frozen(model::ConstraintId c, model::Values pins, double alpha) {
  ++questions_;
  Key key{c, std::bit_cast<std::int64_t>(alpha)};
  for (const model::Lit lit : problem_.scope(c)) {
    key.push_back(steps_.keep_pins ? pins[lit.var()] : model::kUnset);
  }
  {
    const std::shared_lock lock(mutex_);
    if (const auto known = memo_.find(key); known != memo_.end()) {
      ++remembered_;
      return known->second;
    }
  }
  const bool answer = test(key, alpha);
  const std::scoped_lock lock(mutex_);
  if (memo_.size() >= kMostRemembered) memo_.clear();
  memo_.emplace(std::move(key), answer);
  return answer;
}

// Wald's test of alpha / 4 against alpha. At alpha or above, the likelihood ratio is a
// supermartingale, so by Ville's inequality it reaches 1 / error with probability at most error.
bool FrozenOracle::test(const Key& key, double alpha) {
  constexpr double kEvidenceForFrozen = -8;
  constexpr std::uint64_t kMostParallelBatches = 64;
  const double enough =
      std::log(2 * static_cast<double>(kMostQuestions) / std::min(epsilon(), 1.0));
  const double per_violation = -std::log(4.0);
  const double per_pass = std::log1p(-alpha / 4) - std::log1p(-alpha);
  // About as many batches run at once as the quickest answer of "not frozen" needs.
  const auto shortest = static_cast<std::uint64_t>(std::min(enough / per_pass / kBatch, 1e9)) + 1;
  std::vector<std::uint64_t> violations(std::min(shortest, kMostParallelBatches));
  double evidence = 0;
  for (std::uint64_t first = 0;; first += violations.size()) {
    context_.executor().for_each(
        violations.size(), [&](std::uint64_t i) { violations[i] = run_batch(key, first + i); });
    for (const std::uint64_t count : violations) {
      evidence += static_cast<double>(count) * per_violation +
                  static_cast<double>(kBatch - count) * per_pass;
      if (evidence >= enough || evidence <= kEvidenceForFrozen) return evidence < 0;
    }
  }
}

void FrozenOracle::take_counters(exec::Counters& counters) {
  counters["oracle.questions"] += questions_.exchange(0);
  counters["oracle.remembered"] += remembered_.exchange(0);
  counters["oracle.trials"] += trials_.exchange(0);
}

}  // namespace lovasz::methods
