#include "methods/cftp/cftp.hpp"
#include "methods/common/attempt.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<> pilot_of_cftp(model::ProblemPtr problem, exec::Context context, Pilot& pilot) {
  // A small formula can coalesce after many sweeps without progress.
  constexpr double kShortPatience = 2e5;
  const bool named = context.options().method == "cftp";
  const CftpSettings settings{context.budget(named ? kLongPatience : kShortPatience)};
  pilot.failure = {"cftp did not coalesce on a solution in its pilot run"};
  auto run = exec::independent(cftp(problem, settings, context));
  const bool ended =
      co_await exec::within(pilot_budget("cftp", Attempt::kPilotBudget, *problem, context), run);
  if (ended) pilot.sampler = run.result();
}

exec::Resumable<Outcome> answer_by_cftp(Attempt& attempt) {
  return offer_after_pilot(attempt, "its bounding chain coalesced in a pilot run", pilot_of_cftp);
}

/// It takes several sweeps, each of which reads a clause once for each of its variables.
double least_work_of_cftp(Profile& profile, double /*spent*/) {
  return 10 * profile.work_per_draw();
}

}  // namespace

extern constexpr Method kCftp{
    .name = "cftp",
    .suits = "short clauses at low density, independent sets, covers, matchings and colourings",
    .paper = "Propp and Wilson 1996",
    .sample = {Guarantee::kExact, answer_by_cftp},
    .marginals = {Guarantee::kProbable, answer_by_cftp},
    .takes = Bundle::kAny,
    .least_work_per_row = least_work_of_cftp};

}  // namespace lovasz::methods
