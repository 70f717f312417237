// The recursive marginal sampler: Algorithms 1 to 4 of He, Wang and Yin, "Sampling Lovász Local
// Lemma for General Constraint Satisfaction Solutions in Near-Linear Time". Each variable in turn
// is drawn from its marginal, unless it lies in a frozen constraint, one whose violation
// probability has passed alpha. Rejection then samples the components that are left. Freezing keeps
// the marginal of each value above a threshold theta, so most draws need no look at the formula.
// The others fall in the zone of indecision, and recursively assign nearby variables until the
// marginal depends on one component alone. By Remark 5.3 the result is exact for any valid
// thresholds, so here they come from a certificate, and alpha from pilot runs. The expected time is
// linear in the number of variables under the paper's condition; where variables occur too often
// the recursion does not die out, and the method refuses.

#include "methods/recursive/recursive.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "lovasz/error.hpp"
#include "methods/recursive/recursive_sampler.hpp"
#include "methods/recursive/workers.hpp"
#include "methods/separator/separator.hpp"

namespace lovasz::methods {
namespace {

/// A sample may take this many times the pilot's budget.
constexpr std::uint64_t kSampleBudgetFactor = 1000;
/// With at most this many variables, a recursion that does not die out may still end soon.
constexpr std::uint32_t kFewVariables = 64;

Leaf leaf_named(const std::string& name) {
  if (name == "count") return Leaf::kCount;
  return name == "factory" ? Leaf::kFactory : Leaf::kAuto;
}

class Recursive final : public BlockSampler {
 public:
  Recursive(model::ProblemPtr problem, const char* name, const exec::Context& context)
      : problem_(std::move(problem)),
        conflicts_(*problem_, context.executor()),
        starts_(model::field_starts(problem_->measure, problem_->variables)),
        name_(name) {
    setting_.leaf = leaf_named(context.options().leaf);
    const bool serves_all = context.options().oracle == "monte-carlo";
    if (serves_all || problem_->has_black_box())
      setting_.oracle = &oracle_.emplace(*problem_, serves_all, context);
    if (oracle_ && context.options().exact)
      throw OutOfReach(name_ + " only bounds the error of its Monte Carlo oracle, which " +
                       context.exact_flag() + " forbids");
    const double work_per_literal = setting_.leaf == Leaf::kFactory || oracle_ ? 2e4 : 500;
    budget_ = context.budget(2e7 + work_per_literal * static_cast<double>(problem_->literals()));
  }

  [[nodiscard]] std::size_t columns() const override { return starts_.back(); }
  [[nodiscard]] bool finishes_rows() const override { return !sliced_; }
  [[nodiscard]] bool takes_any_width() const override { return sliced_; }
  [[nodiscard]] std::size_t lanes_in_a_run() const override { return sliced_ ? 64 : 1; }
  [[nodiscard]] double lane_work() const override { return work_; }
  [[nodiscard]] double error() const override { return oracle_ ? oracle_->epsilon() : 0; }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    // Each question to the oracle costs work, so this budget also enforces kMostQuestions.
    const std::uint64_t budget =
        std::min(budget_, FrozenOracle::kMostQuestions / kSampleBudgetFactor) * kSampleBudgetFactor;
    const RecursiveJob job{*problem_, conflicts_, setting_, name_, budget, redraws_};
    return sliced_ ? sliced_worker(job, context) : row_worker(job, context);
  }

  [[nodiscard]] std::optional<exec::Fallback> fallback() const override {
    if (!all_frozen_) return {};
    return exec::Fallback{"rejection",
                          name_ +
                              " works only with every variable frozen from the start, so its "
                              "recursion never runs, and rejection does all the work"};
  }

  [[nodiscard]] Recursion recursion(BlockSamplerPtr self) const {
    return {std::move(self), *problem_, conflicts_, setting_};
  }

  /// Returns whether some threshold works.
  exec::Resumable<bool> prepare(const exec::Context& context) {
    setting_.p = model::violation_probabilities(*problem_);
    if (oracle_) oracle_->estimate_bounds(setting_.p);
    soft_ = SoftConstraints(*problem_, conflicts_);
    setting_.deferred = soft_.auxiliaries();
    const bool chosen = co_await choose_thresholds(*problem_, conflicts_, context);
    if (chosen && all_frozen_) try_without_thresholds(context);
    co_return chosen;
  }

  bool prepare_with_separator(const Separator& separator, const exec::Context& context) {
    constexpr std::size_t kTruncation = 20'000;
    setting_.p = model::violation_probabilities(separator.outside);
    setting_.deferred = separator.variables;
    setting_.truncation = kTruncation;
    redraws_ = true;
    if (!choose_thresholds(separator.outside, lemma::Conflicts(separator.outside), context)
             .finish())
      return false;
    if (context.options().truncation != 0) setting_.truncation = context.options().truncation;
    return true;
  }

  [[noreturn]] void refuse() const {
    throw OutOfReach(name_ + (certified_
                                  ? " blows up at every freezing threshold that has a certificate: "
                                    "variables occur too often for the width"
                                  : " needs a local lemma certificate, and there is none"));
  }

 private:
  /// Tries alpha = 1/4, 1/8 and so on. A high alpha leaves a wide zone of indecision, and a low one
  /// freezes large components, so the work falls and then rises.
  exec::Resumable<bool> choose_thresholds(const model::Problem& certified,
                                          const lemma::Conflicts& conflicts,
                                          const exec::Context& context) {
    constexpr int kMostFailures = 4;
    constexpr double kLeastAlpha = 0x1p-64;
    // A factory's cost grows as 1 / zeta, while a count needs no zeta at all.
    const double zeta_share = setting_.leaf == Leaf::kFactory ? 0.2 : 0.05;
    const double least_p = std::clamp(std::ranges::min(setting_.p), kLeastAlpha, 0.5);
    Thresholds best;
    int failures = 0;
    for (int halvings = 2; failures < kMostFailures; ++halvings) {
      const double alpha = std::ldexp(1.0, -halvings);
      // An alpha below every p freezes everything, which is plain rejection and so a last resort.
      if (alpha < least_p / 2 || (alpha < least_p && work_ > 0)) break;
      co_yield 20 * certified.literals();
      auto thresholds =
          find_thresholds(certified, conflicts, setting_.p, alpha, zeta_share, context, soft_);
      if (!thresholds) continue;
      certified_ = true;
      if (alpha >= least_p && zone_too_wide(*thresholds)) continue;
      setting_.thresholds = std::move(*thresholds);
      co_yield pilot_budget();
      const auto work = pilot(context);
      if (!work && work_ > 0) break;
      failures += work ? 0 : 1;
      if (!work) continue;
      // A small gain does not pay for more pilot runs.
      const bool small_gain = *work > 0.95 * work_ && work_ > 0;
      work_ = *work;
      best = std::move(setting_.thresholds);
      if (small_gain) break;
    }
    setting_.thresholds = std::move(best);
    all_frozen_ = work_ > 0 && starts_all_frozen();
    sliced_ =
        work_ > 0 && !all_frozen_ && least_theta_of_fair_bits(*problem_, conflicts_, setting_) > 0;
    co_return work_ > 0;
  }

  [[nodiscard]] bool starts_all_frozen() const {
    const Freezing start(*problem_, conflicts_, setting_);
    for (model::ConstraintId c = 0; c < problem_->constraints(); ++c) {
      for (const model::Lit lit : problem_->scope(c)) {
        if (!start.fixed(lit.var())) return false;
      }
    }
    return true;
  }

  /// Tries theta = 0, so that every draw recurses. That is exact at any alpha if there is a
  /// solution, and in a small formula the recursion soon runs out of variables.
  void try_without_thresholds(const exec::Context& context) {
    constexpr double kMostWorkPerSample = 10'000;
    if (problem_->variables > kFewVariables || oracle_) return;
    Thresholds none = setting_.thresholds;
    none.alpha = std::ranges::max(setting_.p);
    std::ranges::fill(none.theta.items, 0);
    none.inflations.clear();
    const Thresholds frozen = std::exchange(setting_.thresholds, std::move(none));
    const double frozen_work = std::exchange(work_, kMostWorkPerSample);
    const auto work = pilot(context);
    work_ = work.value_or(frozen_work);
    all_frozen_ = !work;
    if (!work) setting_.thresholds = frozen;
  }

  /// Whether so many draws would recurse that the recursion ends only by running out of variables.
  [[nodiscard]] bool zone_too_wide(const Thresholds& thresholds) const {
    constexpr double kLeastDecided = 0.7;
    const auto drawn = static_cast<double>(problem_->variables - soft_.auxiliaries().size());
    const auto sum = [](const auto& theta) {
      return std::accumulate(theta.begin(), theta.end(), 0.0);
    };
    double decided = sum(thresholds.theta.items);
    for (const model::Var v : soft_.auxiliaries()) decided -= sum(thresholds.theta[v]);
    return drawn > kFewVariables && decided < kLeastDecided * drawn;
  }

  [[nodiscard]] std::uint64_t pilot_runs() const {
    return std::clamp<std::uint64_t>(100'000 / (problem_->literals() + 1), 1, 128);
  }
  [[nodiscard]] std::uint64_t pilot_budget() const {
    return work_ > 0 ? static_cast<std::uint64_t>(work_) * pilot_runs() : budget_;
  }

  /// The work of a sample, if that is within budget and less than the best so far.
  [[nodiscard]] std::optional<double> pilot(const exec::Context& context) const {
    const std::uint64_t runs = pilot_runs();
    const std::uint64_t allowed = pilot_budget();
    RecursiveSampler<> sampler(*problem_, conflicts_, setting_, context.control());
    std::vector<std::uint8_t> row(starts_.back() / 8 + 1);
    sampler.random() = exec::Random({exec::kPilotSeed});
    for (std::uint64_t run = 0; run < runs; ++run) {
      if (sampler.work() >= allowed ||
          !sampler.sample({row.data(), starts_.data()}, allowed - sampler.work()))
        return {};
    }
    return static_cast<double>(sampler.work()) / static_cast<double>(runs);
  }

  model::ProblemPtr problem_;
  lemma::Conflicts conflicts_;
  std::vector<std::uint32_t> starts_;
  std::string name_;
  std::optional<FrozenOracle> oracle_;
  SoftConstraints soft_;
  Setting setting_;
  std::uint64_t budget_ = 0;
  double work_ = 0;
  bool certified_ = false;
  bool all_frozen_ = false;
  bool sliced_ = false;
  bool redraws_ = false;
};

}  // namespace

Recursion prepare_recursion(model::ProblemPtr problem, const exec::Context& context) {
  auto method = std::make_shared<Recursive>(std::move(problem), "recursive", context);
  if (!method->prepare(context).finish()) method->refuse();
  return method->recursion(method);
}

exec::Resumable<Candidate> recursive(model::ProblemPtr problem, const exec::Context& context) {
  auto method = std::make_shared<Recursive>(std::move(problem), "recursive", context);
  const bool prepared = co_await method->prepare(context);
  if (!prepared) method->refuse();
  co_return Candidate{method, method->lane_work()};
}

Candidate separator(const model::ProblemPtr& problem, const exec::Context& context) {
  if (!problem->others.empty()) throw OutOfReach("separator samples clauses only");
  const double mean = static_cast<double>(problem->literals()) / problem->variables;
  auto method = std::make_shared<Recursive>(problem, "separator", context);
  // In a random formula the degrees are about Poisson. Far outliers go first, then nearer ones.
  for (const double deviations : {8.0, 4.0, 2.0}) {
    for (const double closure : {0.5, 0.75}) {
      const auto degree = static_cast<std::size_t>(std::ceil(mean + deviations * std::sqrt(mean)));
      if (method->prepare_with_separator(construct_separator(*problem, degree, closure), context)) {
        return {method, method->lane_work()};
      }
    }
  }
  method->refuse();
}

}  // namespace lovasz::methods
