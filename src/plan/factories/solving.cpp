// The methods that find one solution.

#include "plan/factories/factories.hpp"
#include "plan/policy.hpp"

namespace lovasz::plan {
namespace {

/// PPSZ runs its trials in parallel, within a budget that it watches itself.
Outcome run_ppsz(const Attempt& attempt, bool impatient) {
  const exec::Context& context = attempt.context();
  const std::uint64_t budget =
      context.control().has_timeout() ? exec::Meter::kUnlimited : attempt.budget;
  methods::SearchResult found = methods::ppsz(*attempt.problem(), impatient,
                                              attempt.profile.components.front(), budget, context);
  // With --trials the user asks how often it succeeds, and never is an answer too.
  if (found.solution || found.refuted || context.options().trials != 0)
    return Offer{std::move(found)};
  return attempt.refuse("found no solution within its work budget",
                        "a larger --effort or a --timeout");
}

}  // namespace

exec::Resumable<Outcome> solve_by_resampling(Attempt& attempt) {
  attempt.out_of_budget = "found no solution within its work budget";
  auto search = exec::independent(methods::moser_tardos(
      *attempt.problem(), attempt.profile.components.front(), attempt.context()));
  // In the local lemma's range it is done before a SAT solver has read the formula. Outside that
  // range it seldom is at all.
  attempt.share = 1 / policy::kSmallShare;
  co_await exec::within(exec::price_of(policy::kResamplingPerLiteral * attempt.literals()), search);
  attempt.share = policy::kSmallShare / 2;
  methods::SearchResult found = co_await search;
  co_return Offer{std::move(found)};
}

exec::Resumable<Outcome> solve_by_cdcl(Attempt& attempt) {
  attempt.out_of_budget = "found no solution within its work budget";
  methods::SearchResult found =
      co_await exec::independent(methods::cdcl(*attempt.problem(), attempt.context()));
  co_return Offer{std::move(found)};
}

exec::Resumable<Outcome> solve_by_ppsz(Attempt& attempt) {
  co_return run_ppsz(attempt, false);
}

exec::Resumable<Outcome> solve_by_impatient_ppsz(Attempt& attempt) {
  co_return run_ppsz(attempt, true);
}

}  // namespace lovasz::plan
