// The method `moser-tardos`, from Moser and Tardos, "A Constructive Proof of the General Lovász
// Local Lemma". It starts from uniform values, and resamples the variables of a violated constraint
// until none is violated. Every violated constraint is on a list, and a resampling can only violate
// constraints that share a variable with it, so an empty list proves a solution. If x satisfies the
// local lemma's condition for uniform values, constraint c is resampled at most x(c) / (1 - x(c))
// times in expectation. Otherwise the search may never end.

#include "exec/random.hpp"
#include "methods/common/attempt.hpp"
#include "model/queries.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<SearchResult> moser_tardos(const model::Problem& problem, std::uint64_t part,
                                           const exec::Context& context) {
  exec::Random random({context.options().seed.value_or(0), exec::Purpose::kSolve, part});
  exec::Meter meter(context.control());
  const auto draw = [&](model::Var v) {
    return static_cast<model::Value>(
        random.below(static_cast<std::uint64_t>(problem.measure.domain(v))));
  };
  Assignment values(problem.variables);
  for (model::Var v = 0; v < problem.variables; ++v) values[v] = draw(v);

  std::vector<model::ConstraintId> violated;
  std::vector<bool> listed(problem.constraints());
  const auto list_if_violated = [&](model::ConstraintId c) {
    if (listed[c] || model::satisfied(problem, c, values)) return;
    listed[c] = true;
    violated.push_back(c);
  };
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) list_if_violated(c);
  const auto on = model::incidence(problem);

  SearchResult found;
  found.trials = 1;
  while (!violated.empty()) {
    if (found.resamplings % 64 == 0) co_yield meter.unpaid();
    // The theorem allows any order, and a random one does not get stuck in one place.
    std::swap(violated[random.below(violated.size())], violated.back());
    const model::ConstraintId c = violated.back();
    if (model::satisfied(problem, c, values)) {
      listed[c] = false;
      violated.pop_back();
      continue;
    }
    ++found.resamplings;
    for (const model::Lit lit : problem.scope(c)) values[lit.var()] = draw(lit.var());
    for (const model::Lit lit : problem.scope(c)) {
      for (const model::ConstraintId d : on[lit.var()]) {
        meter.spend(problem.is_clause(d) ? 4 : 10);
        list_if_violated(d);
      }
    }
  }
  found.successes = 1;
  found.solution = std::move(values);
  co_return found;
}

exec::Resumable<Outcome> solve_by_resampling(Attempt& attempt) {
  attempt.out_of_budget = "found no solution within its work budget";
  SearchResult found = co_await exec::independent(
      moser_tardos(*attempt.problem(), attempt.profile.components.front(), attempt.context()));
  co_return Offer{std::move(found)};
}

}  // namespace

extern constexpr Method kMoserTardos{.name = "moser-tardos",
                                     .suits = "sparse formulas of any size",
                                     .paper = "Moser and Tardos 2010",
                                     .solve = {Guarantee::kExact, solve_by_resampling},
                                     .takes = Bundle::kTiny};

}  // namespace lovasz::methods
