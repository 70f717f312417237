// The methods that only sample.

#include <fmt/format.h>

#include "methods/lp/dynamic.hpp"
#include "methods/recursive/recursive.hpp"
#include "methods/relax/relax.hpp"
#include "methods/repair/repair.hpp"
#include "plan/factories/factories.hpp"
#include "plan/policy.hpp"

namespace lovasz::plan {
namespace {

Offer offer_sampler(methods::Candidate candidate, const char* reason) {
  return {std::move(candidate.method), reason, candidate.work};
}

}  // namespace

exec::Resumable<std::optional<Refusal>> need_certificate(Attempt& attempt) {
  co_await attempt.profile.certificate_search(attempt.context());
  if (attempt.profile.certificate()) co_return std::nullopt;
  co_return attempt.refuse(lemma::why_no_certificate(*attempt.problem()));
}

exec::Resumable<std::optional<Refusal>> need_prs(Attempt& attempt) {
  co_await attempt.profile.prs_pilot(attempt.context());
  if (attempt.profile.prs()) co_return std::nullopt;
  if (attempt.profile.is_extremal())
    co_return attempt.refuse("found no solution in its pilot run", "a larger --effort");
  co_return attempt.refuse(
      "needs a formula that it can show to be extremal: one in which no two constraints that share "
      "a variable can both be violated");
}

exec::Resumable<std::optional<Refusal>> need_cftp(Attempt& attempt) {
  co_await attempt.profile.cftp_pilot(attempt.context());
  if (attempt.profile.cftp()) co_return std::nullopt;
  co_return attempt.refuse("did not coalesce on a solution in its pilot run");
}

exec::Resumable<const char*> prs_or_cftp(Attempt& attempt) {
  co_await attempt.profile.prs_pilot(attempt.context());
  if (attempt.profile.prs()) co_return "prs";
  co_await attempt.profile.cftp_pilot(attempt.context());
  co_return attempt.profile.cftp() ? "cftp" : nullptr;
}

std::optional<Refusal> too_many_violations(const Attempt& attempt) {
  // A black box has only a bound, and there a pilot run tells more.
  if (attempt.chosen || attempt.problem()->has_black_box()) return {};
  const double violations = attempt.profile.expected_violations().value_or(0);
  if (violations <= policy::kHopelessViolations) return {};
  return attempt.refuse(fmt::format(
      "is hopeless: independent values violate {:.3g} constraints on average", violations));
}

exec::Resumable<Outcome> sample_by_rejection(Attempt& attempt) {
  if (attempt.profile.bundle == Bundle::kEasy) {
    co_return Offer{methods::batch_rejection(attempt.problem(), attempt.profile.extents),
                    "it is small and easy to satisfy"};
  }
  if (const auto refusal = too_many_violations(attempt)) co_return *refusal;
  attempt.share = policy::kSmallShare;
  attempt.least_work_per_sample = attempt.profile.work_per_draw();
  attempt.wait = attempt.share * policy::kUnnoticedWork;
  attempt.budget = attempt.context().budget(policy::kPilotBudget) + 100 * attempt.profile.literals;
  attempt.out_of_budget = "found too few solutions in its pilot run";
  methods::Candidate found =
      co_await exec::independent(methods::rejection(attempt.problem(), attempt.context()));
  co_return offer_sampler(std::move(found), "independent draws satisfy it often enough");
}

exec::Resumable<Outcome> sample_by_relaxing(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const model::Problem& part = *attempt.problem();
  if (!attempt.chosen && (part.projection || part.clauses.size() == 0)) co_return Refusal{};
  attempt.share = 0.5;
  attempt.least_work_per_sample = policy::kCircuitOverDraw * attempt.profile.work_per_draw();
  attempt.budget = context.budget(2 * policy::kPilotBudget);
  attempt.out_of_budget = "found too few solutions in its pilot run";
  if (!attempt.chosen) co_yield exec::price_of(policy::kRelaxDelayPerLiteral * attempt.literals());
  // With a certificate, it is needed only if repair fails.
  if (attempt.profile.certificate()) attempt.share = 0;
  const methods::CompilerSettings settings = compile_settings(context);
  auto found = co_await exec::independent(methods::relax(part, settings, context));
  if (!found)
    co_return attempt.refuse("found no subset of the clauses that compiles and has a solution");
  co_return offer_sampler(
      std::move(*found),
      "it did not compile, but a large part did, and the rest holds often enough");
}

exec::Resumable<Outcome> sample_by_prs(Attempt& attempt) {
  attempt.least_work_per_sample = policy::kPrsOverDraw * attempt.profile.work_per_draw();
  attempt.wait = policy::kPilotWait + policy::kPilotWaitPerLiteral * attempt.literals();
  if (const auto refusal = co_await need_prs(attempt)) co_return *refusal;
  co_return offer_sampler(attempt.profile.prs().value(), "it is extremal, and a pilot run ended");
}

exec::Resumable<Outcome> sample_by_cftp(Attempt& attempt) {
  attempt.least_work_per_sample = policy::kCftpOverDraw * attempt.profile.work_per_draw();
  attempt.wait = policy::kPilotWait + policy::kPilotWaitPerLiteral * attempt.literals();
  if (!attempt.chosen && attempt.profile.violates_at_most(policy::kFewViolationsForRepair)) {
    co_await attempt.profile.certificate_search(attempt.context());
    if (attempt.profile.certificate()) attempt.share = attempt.wait = 0;
  }
  if (const auto refusal = co_await need_cftp(attempt)) co_return *refusal;
  co_return offer_sampler(attempt.profile.cftp().value(),
                          "its bounding chain coalesced in a pilot run");
}

exec::Resumable<Outcome> sample_by_repair(Attempt& attempt) {
  Profile& profile = attempt.profile;
  // A small part with a certificate is within reach of rejection, which never abandons a sample.
  if (!attempt.chosen && profile.is_small()) co_return Refusal{};
  if (!attempt.chosen) {
    attempt.least_work_per_sample =
        profile.work_per_draw() +
        policy::kWorkPerRepair * profile.expected_violations().value_or(0);
  }
  if (attempt.profile.expected_violations() &&
      !attempt.profile.violates_at_most(policy::kMostViolationsForLocalDraws))
    attempt.share = policy::kSmallShare;
  // Its preparation is linear, and samples in bulk soon make up for it.
  attempt.wait = policy::kUnnoticedWork + policy::kBudgetPerLiteral * attempt.literals();
  if (const auto refusal = co_await need_certificate(attempt)) co_return *refusal;
  auto found = co_await exec::independent(
      methods::repair(profile.certificate(), !attempt.chosen, attempt.context()));
  if (!found) {
    co_return attempt.refuse(
        "has a certificate, but its pilot run abandoned samples: the constraints overlap too much",
        "a larger --effort");
  }
  co_return offer_sampler(std::move(*found),
                          "it has a local lemma certificate, and a pilot run abandoned no sample");
}

exec::Resumable<Outcome> sample_recursively(Attempt& attempt) {
  if (!attempt.chosen) {
    // repair is faster wherever it applies, and it applies wherever this does but to black boxes.
    if (!attempt.problem()->has_black_box()) co_return Refusal{};
    attempt.guarantee = Guarantee::kBounded;
    co_yield exec::price_of(policy::kUnnoticedWork);
  }
  // Its pilot runs have budgets of their own.
  attempt.budget = exec::Meter::kUnlimited;
  methods::Candidate found = co_await methods::recursive(attempt.problem(), attempt.context());
  co_return offer_sampler(std::move(found), "it has black boxes and a certificate");
}

exec::Resumable<Outcome> sample_behind_separator(Attempt& attempt) {
  co_return offer_sampler(methods::separator(attempt.problem(), attempt.context()), "");
}

exec::Resumable<Outcome> sample_by_lp(Attempt& attempt) {
  Offer offer;
  offer.answer = methods::lp_sampler(attempt.problem(), attempt.context(), offer.counters);
  co_return offer;
}

}  // namespace lovasz::plan
