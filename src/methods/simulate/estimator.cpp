// Counts by `simulate`. The count is the total weight of the inputs times the probability that a
// trial is accepted, which is a product over the independent groups of checks. Each factor gets a
// Clopper-Pearson interval from fresh trials, whose number is fixed before the first of them.

#include "methods/simulate/estimator.hpp"

#include <fmt/format.h>

#include <atomic>

#include "kernels/masks.hpp"
#include "lemma/confidence.hpp"
#include "methods/common/bulk.hpp"
#include "methods/simulate/simulate.hpp"

namespace lovasz::methods {
namespace {

class AcceptanceEstimation {
 public:
  AcceptanceEstimation(const Acceptances& acceptances, const Goal& goal,
                       const exec::Context& context, Bounds& best)
      : acceptances_(acceptances),
        goal_(goal),
        context_(context),
        best_(best),
        seed_(seed_for(goal, 0, context)) {}

  exec::Resumable<> run() {
    const auto groups = static_cast<double>(acceptances_.groups.size());
    best_.counters = acceptances_.counters;
    Interval known = Interval::roughly(std::abs(acceptances_.log_scale));
    if (acceptances_.log_scale < 0) known = {-known.upper, -known.lower};
    known = known + Interval{-acceptances_.rounding, acceptances_.rounding};
    if (known.width() > goal_.width / 2)
      throw OutOfReach("simulate cannot reach so small an epsilon");
    const double width = (goal_.width - 2 * known.width()) / groups;
    for (const TrialCounter& group : acceptances_.groups) {
      const bool last = &group == &acceptances_.groups.back();
      const std::function<void(Interval)> note = [&](Interval log) {
        best_.log = {last ? (known + log).lower : -kInfinity, std::min(0.0, (known + log).upper)};
      };
      const Interval log = co_await narrow(group, width, goal_.delta / groups, note);
      known = known + log;
    }
    best_.log = known.within({-kInfinity, 0});
  }

 private:
  /// Short rounds sharpen the estimate of the acceptance, until one can be made just long enough.
  exec::Resumable<Interval> narrow(const TrialCounter& group, double width, double delta,
                                   const std::function<void(Interval)>& note) {
    constexpr double kGrowth = 32;
    double acceptance = group.acceptance;
    for (double seen = 8;;) {
      const double z = lemma::normal_quantile(0.75 * delta / 2);
      const double margin = 1 + 2 / std::sqrt(seen);
      const double enough =
          margin * (4 * z * z * (1 - acceptance / margin) / (width * width) + (2 + z * z) / width);
      if (enough / acceptance * group.work_per_trial > static_cast<double>(goal_.budget - spent_)) {
        throw OutOfReach(fmt::format(
            "simulate accepts only {:.2g} of its trials, too few for its budget", acceptance));
      }
      const double hits = std::min(enough, kGrowth * seen);
      const double share = hits == enough ? 0.75 : 0.05;
      const auto [trials, accepted, open] = co_await draw(group, hits / acceptance);
      const double tail = share * delta / 2;
      delta *= 1 - share;
      const Interval log =
          Interval{down(1 - lemma::clopper_pearson_upper_bound(trials - accepted, trials, tail)),
                   lemma::clopper_pearson_upper_bound(accepted + open, trials, tail)}
              .log();
      note(log);
      if (log.width() <= width) co_return log;
      if (static_cast<double>(open) > width * static_cast<double>(accepted) / 2)
        throw OutOfReach("simulate abandoned too many trials");
      seen = std::max(1.0, static_cast<double>(accepted));
      acceptance = seen / static_cast<double>(trials);
    }
  }

  exec::Resumable<Tally> draw(const TrialCounter& group, double wanted) {
    constexpr double kWorkPerTask = 4e6;
    constexpr double kFewestTrials = 16;
    constexpr std::uint64_t kTasksPerStep = 256;
    const double tasks =
        std::ceil(wanted / std::max(kFewestTrials, kWorkPerTask / group.work_per_trial));
    const auto each = static_cast<std::uint64_t>(std::ceil(wanted / tasks));
    Tally total{};
    for (auto left = static_cast<std::uint64_t>(tasks); left != 0;) {
      const std::uint64_t count = std::min(left, kTasksPerStep);
      const std::uint64_t price =
          exec::price_of(static_cast<double>(count * each) * group.work_per_trial);
      co_yield price;
      spent_ = std::min(goal_.budget, spent_ + price);
      context_.control().begin("drawing", count * each);
      Tally step{};
      context_.for_each_in_team(count, [&](std::uint64_t i) {
        const Tally own = group.run(Block{seed_, 0, next_task_ + i}.streams(), each);
        for (std::size_t k = 0; k < own.size(); ++k) std::atomic_ref(step[k]) += own[k];
        context_.control().advance(each);
      });
      context_.sum(step);
      for (std::size_t k = 0; k < step.size(); ++k) total[k] += step[k];
      next_task_ += count;
      left -= count;
    }
    best_.counters["simulate.trials"] += total[0];
    best_.counters["simulate.abandoned"] += total[2];
    co_return total;
  }

  const Acceptances& acceptances_;
  const Goal& goal_;
  const exec::Context& context_;
  Bounds& best_;
  std::uint64_t seed_;
  std::uint64_t next_task_ = 0;
  std::uint64_t spent_ = 0;
};

exec::Resumable<> estimate_acceptance(Acceptances acceptances, const Goal& goal,
                                      const exec::Context& context, Bounds& best) {
  AcceptanceEstimation estimation(acceptances, goal, context, best);
  co_await estimation.run();
}

Tally run_trials(const TrialGroup& group, std::uint64_t solver_budget, kernels::Streams streams,
                 std::uint64_t count, const Control& control) {
  exec::Meter meter(control);
  Trials trials(group, meter);
  Tally tally{count, 0, 0};
  for (std::uint64_t done = 0; done < count; done += kernels::kMostLanes) {
    auto round = trials.run(streams, kernels::kMaxWords, kernels::first_lanes(count - done));
    tally[1] += kernels::count_lanes(round.accepted);
    while (round.undecided != kernels::Mask{}) {
      const auto answer = trials.decide(kernels::take_lowest(round.undecided), solver_budget);
      tally[1] += answer == cnf::Sat::Answer::kYes ? 1 : 0;
      tally[2] += answer == cnf::Sat::Answer::kUnknown ? 1 : 0;
    }
  }
  return tally;
}

}  // namespace

Estimator from_acceptance(Acceptances acceptances, const exec::Context& context) {
  return {.count = [acceptances = std::move(acceptances), context](const Goal& goal, Bounds& best) {
    return estimate_acceptance(acceptances, goal, context, best);
  }};
}

Estimator simulated(const SimulationPtr& simulation, const exec::Context& context) {
  Acceptances all{{}, simulation->log_scale, 1e-13 * simulation->variables, simulation->counters};
  for (const TrialGroup& group : simulation->groups) {
    const auto run = [simulation, &group, &control = context.control()](kernels::Streams streams,
                                                                        std::uint64_t count) {
      return run_trials(group, simulation->solver_budget, streams, count, control);
    };
    all.groups.push_back({group.acceptance, group.work_per_trial, run});
  }
  return from_acceptance(std::move(all), context);
}

}  // namespace lovasz::methods
