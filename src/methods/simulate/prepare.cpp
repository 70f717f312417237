#include "methods/common/attempt.hpp"
#include "methods/junction/junction.hpp"
#include "methods/simulate/network.hpp"
#include "methods/simulate/simulate.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> answer_by_simulating(Attempt& attempt) {
  if (attempt.profile.has_factors) co_return co_await simulate_network(attempt);
  const exec::Context& context = attempt.context();
  need_encoding_to_fit(attempt);
  attempt.limit_to_pilot_runs();
  const SimulateSettings settings{context.budget(Attempt::kSolverBudget), !attempt.chosen};
  const SimulationPtr simulation =
      co_await exec::independent(prepare_simulation(attempt.problem(), settings, context));
  if (!simulation) co_return attempt.refuse("found hardly any gates");
  if (simulation->refuted) co_return attempt.no_solution();
  if (attempt.asks(Question::kCount)) co_return Offer{simulated(simulation, context)};
  const Candidate sampler = simulation_sampler(simulation);
  if (attempt.asks(Question::kSample)) {
    co_return Offer{sampler.method, "it is a netlist, whose inputs give a solution often enough",
                    sampler.work, simulation->counters};
  }
  // The estimator looks for every variable in its own column, and asks only for shown ones.
  const auto unprojected = std::make_shared<model::Problem>();
  unprojected->variables = attempt.problem()->variables;
  unprojected->measure = attempt.problem()->measure;
  co_return attempt.marginals_from(sampler.method, unprojected);
}

/// Under a projection, most gates may need no evaluation.
double least_work_of_simulating(Profile& profile, double /*spent*/) {
  if (profile.has_factors) return junction::kWorkPerDraw * profile.given().variables;
  return profile.problem().projection ? 0 : profile.work_per_draw();
}

}  // namespace

extern constexpr Method kSimulate{
    .name = "simulate",
    .suits = "netlists and Bayesian networks whose inputs often give a solution",
    .sample = {Guarantee::kExact, answer_by_simulating},
    .marginals = {Guarantee::kProbable, answer_by_simulating},
    .count = {Guarantee::kProbable, answer_by_simulating},
    .projects = true,
    .takes_factors = true,
    .least_work_per_row = least_work_of_simulating};

}  // namespace lovasz::methods
