// The methods `ppsz` and `impatient-ppsz`: Algorithms 1 and 2 of Li and Scheder, "Impatient PPSZ: A
// Faster Algorithm for CSP". A trial takes the variables in random order, and gives each a uniform
// value among its plausible ones, which are those that no D clauses rule out. The impatient variant
// also sets an eligible variable as soon as it has at most two plausible values. A plausible value
// violates no clause, so a trial that sets every variable has found a solution; a failed trial
// proves nothing. For a fixed D a trial takes polynomial time, but its chance of success can be
// exponentially small in the number of variables (Lemma 6), so trials are repeated in parallel.

#include "methods/ppsz/ppsz.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "exec/pool.hpp"
#include "methods/common/attempt.hpp"

namespace lovasz::methods {

Placement draw_placement(std::uint32_t variables, double theta, exec::Random& random) {
  const double zeta = 2 - std::log2(3.0);
  std::vector<std::pair<double, model::Var>> pi;
  Placement placement;
  for (model::Var v = 0; v < variables; ++v) {
    pi.emplace_back(random.uniform(), v);
    placement.eligible.push_back(pi.back().first < theta && random.flip(zeta));
  }
  std::ranges::sort(pi);
  for (const auto& [at, v] : pi) placement.order.push_back(v);
  return placement;
}

model::Value draw_plausible(const PlausibleValues& state, model::Var v, exec::Random& random) {
  std::uint64_t skip = random.below(static_cast<std::uint64_t>(state.count(v)));
  model::Value value = 0;
  while (!state.plausible({v, value}) || skip-- != 0) ++value;
  return value;
}

bool ppsz_trial(PlausibleValues& state, const Placement& placement, bool rule_of_one,
                const Chooser& choose) {
  std::vector<model::Var> impatient;
  for (const model::Var v : placement.order) {
    if (placement.eligible[v] && state.count(v) <= 2) impatient.push_back(v);
  }
  std::size_t next_narrowed = 0;
  std::size_t next_impatient = 0;
  std::size_t next_in_order = 0;
  const auto next = [&] {
    while (next_narrowed < state.narrowed().size()) {
      const model::Var v = state.narrowed()[next_narrowed++];
      if (state.unset(v) && state.count(v) <= (rule_of_one ? 1 : 0)) return v;
      if (placement.eligible[v] && state.count(v) <= 2) impatient.push_back(v);
    }
    while (next_impatient < impatient.size()) {
      if (const model::Var v = impatient[next_impatient++]; state.unset(v)) return v;
    }
    while (next_in_order < placement.order.size()) {
      if (const model::Var v = placement.order[next_in_order++]; state.unset(v)) return v;
    }
    return model::kNoVar;
  };
  // A plausible value violates no tuple, so a run that sets every variable has a solution.
  for (model::Var v = next(); v != model::kNoVar; v = next()) {
    if (state.count(v) == 0) return false;
    state.assign({v, choose(v)});
  }
  return !state.refuted();
}

namespace {

struct TrialWorker {
  TrialWorker(const Nogoods& nogoods, const exec::Context& context)
      : meter(context.control()), state(nogoods, context.options().strength, meter) {}

  exec::Meter meter;
  PlausibleValues state;
};

/// Runs trials in parallel, and returns the first success by index.
SearchResult ppsz(const model::Problem& problem, bool impatient, std::uint64_t part,
                  std::uint64_t budget, const exec::Context& context) {
  // Batch sizes do not depend on the threads, so neither does the trial at which the budget ends.
  constexpr std::uint64_t kLargestBatch = 4096;
  constexpr std::uint64_t kNone = ~std::uint64_t{0};
  const Options& options = context.options();
  const Nogoods nogoods(problem, context.control());
  exec::Pool<TrialWorker> workers([&] { return std::make_unique<TrialWorker>(nogoods, context); });
  SearchResult found;
  std::atomic<std::uint64_t> first_success = kNone;
  std::atomic<std::uint64_t> work = 0;
  std::mutex mutex;
  const auto run = [&](TrialWorker& worker, std::uint64_t index) {
    const std::uint64_t before = worker.meter.spent();
    worker.meter.spend(20 * std::uint64_t{problem.variables});
    exec::Random random({options.seed.value_or(0), exec::Purpose::kSolve, part, index});
    PlausibleValues& state = worker.state;
    state.restart();
    const bool solved = ppsz_trial(
        state, draw_placement(problem.variables, impatient ? options.theta : 0, random),
        options.rule_of_one, [&](model::Var v) { return draw_plausible(state, v, random); });
    work += worker.meter.spent() - before;
    if (!solved) return;
    const std::scoped_lock lock(mutex);
    ++found.successes;
    if (index > first_success) return;
    first_success = index;
    found.solution = state.values();
  };

  const bool run_all = options.trials != 0;
  while (run_all ? found.trials < options.trials : first_success == kNone && work <= budget) {
    const std::uint64_t batch = std::min(
        {found.trials + 1, kLargestBatch, run_all ? options.trials - found.trials : kNone});
    context.executor().for_each(batch, [&](std::uint64_t i) {
      if (run_all || found.trials + i < first_success)
        workers.with([&](TrialWorker& worker) { run(worker, found.trials + i); });
    });
    found.trials += batch;
  }
  if (!run_all && first_success != kNone) {
    found.trials = first_success + 1;
    found.successes = 1;
  }
  return found;
}

/// It prepares in one step, within a budget that it watches itself.
template <bool kImpatient>
exec::Resumable<Outcome> solve_by_ppsz(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const std::uint64_t budget =
      context.control().has_timeout() ? exec::Meter::kUnlimited : attempt.budget;
  SearchResult found =
      ppsz(*attempt.problem(), kImpatient, attempt.profile.components.front(), budget, context);
  // With --trials the user asks how often it succeeds, and never is an answer too.
  if (found.solution || context.options().trials != 0) co_return Offer{std::move(found)};
  co_return attempt.refuse("found no solution within its work budget",
                           "a larger --effort or a --timeout");
}

}  // namespace

extern constexpr Method kPpsz{.name = "ppsz",
                              .suits = "small formulas, for study",
                              .paper = "Li and Scheder 2021",
                              .solve = {Guarantee::kExact, solve_by_ppsz<false>},
                              .options = {"--strength", "--no-rule-of-one", "--trials"}};

extern constexpr Method kImpatientPpsz{
    .name = "impatient-ppsz",
    .suits = "small formulas with larger domains, for study",
    .paper = "Li and Scheder 2021",
    .solve = {Guarantee::kExact, solve_by_ppsz<true>},
    .options = {"--strength", "--theta", "--no-rule-of-one", "--trials"}};

}  // namespace lovasz::methods
