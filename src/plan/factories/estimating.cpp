// The methods that give intervals for counts and marginals.

#include "methods/common/bulk.hpp"
#include "methods/rejection/rejection.hpp"
#include "model/queries.hpp"
#include "plan/factories/factories.hpp"
#include "plan/policy.hpp"

namespace lovasz::plan {
namespace {

/// For the methods that estimate from whole samples. They are promising only if rejection soon
/// finds solutions. Otherwise their samples may be as hard as an exact answer, so they come last.
exec::Resumable<std::optional<Refusal>> need_cheap_samples(Attempt& attempt) {
  if (attempt.chosen) co_return std::nullopt;
  if (auto refusal = too_many_violations(attempt)) co_return refusal;
  // With a certificate, the methods that use it are far faster. Costly probabilities would make the
  // wait for one long.
  if (attempt.profile.expected_violations())
    co_await attempt.profile.certificate_search(attempt.context());
  if (attempt.profile.certificate()) co_return Refusal{};
  attempt.share = policy::kSmallShare;
  auto pilot = exec::independent(methods::rejection(attempt.problem(), attempt.context()));
  const bool cheap =
      co_await exec::within(attempt.context().budget(policy::kCheapSamplesPilot), pilot);
  attempt.share = cheap ? 1 : 0;
  co_yield 1;
  co_return std::nullopt;
}

/// Whether the methods that use a certificate are the better ones, if there is one. They work on
/// each violation, and on a few variables' surroundings if only those are asked for.
bool favours_certificate(const Attempt& attempt) {
  const bool local = attempt.request.question == Question::kMarginals &&
                     !methods::takes_whole_samples(*attempt.problem(), attempt.request.variables);
  return attempt.profile.violates_at_most(local ? policy::kMostViolationsForLocalDraws
                                                : policy::kMostViolationsForCertificate);
}

exec::Resumable<bool> certificate_serves(Attempt& attempt) {
  if (!favours_certificate(attempt)) co_return false;
  co_await attempt.profile.certificate_search(attempt.context());
  co_return attempt.profile.certificate() != nullptr;
}

/// For the probable methods that use a certificate. Only one probable method may run on a part, so
/// under `auto` they leave it to a faster one.
exec::Resumable<std::optional<Refusal>> need_certificate_to_serve(Attempt& attempt) {
  if (auto refusal = co_await need_certificate(attempt)) co_return refusal;
  if (attempt.chosen || !attempt.profile.expected_violations() || favours_certificate(attempt))
    co_return std::nullopt;
  const char* const faster = co_await prs_or_cftp(attempt);
  co_return faster == nullptr ? std::nullopt : std::optional(Refusal{});
}

Offer offer_marginals(const Attempt& attempt, const methods::Candidate& sampler) {
  return {methods::whole_sample_estimator(
      attempt.method, attempt.problem(),
      attempt.request.sources->from_sampler(attempt.problem(), sampler.method), attempt.context())};
}

}  // namespace

exec::Resumable<Outcome> estimate_by_decay(Attempt& attempt) {
  if (const auto refusal = co_await need_certificate(attempt)) co_return *refusal;
  co_return Offer{methods::decay(attempt.profile.certificate(), attempt.context())};
}

exec::Resumable<Outcome> count_by_coin(Attempt& attempt) {
  if (const auto refusal = co_await need_certificate_to_serve(attempt)) co_return *refusal;
  co_return Offer{methods::coin(attempt.profile.certificate(), attempt.context())};
}

exec::Resumable<Outcome> marginals_by_repair(Attempt& attempt) {
  if (const auto refusal = co_await need_certificate_to_serve(attempt)) co_return *refusal;
  co_return Offer{methods::local_repair(attempt.profile.certificate(), *attempt.request.sources,
                                        attempt.context())};
}

exec::Resumable<Outcome> marginals_by_prs(Attempt& attempt) {
  if (!attempt.chosen) {
    const bool served = co_await certificate_serves(attempt);
    if (served) co_return Refusal{};
  }
  if (const auto refusal = co_await need_prs(attempt)) co_return *refusal;
  co_return offer_marginals(attempt, attempt.profile.prs().value());
}

exec::Resumable<Outcome> marginals_by_cftp(Attempt& attempt) {
  if (!attempt.chosen) {
    const bool served = co_await certificate_serves(attempt);
    if (served) co_return Refusal{};
  }
  if (const auto refusal = co_await need_cftp(attempt)) co_return *refusal;
  co_return offer_marginals(attempt, attempt.profile.cftp().value());
}

exec::Resumable<Outcome> count_by_annealing(Attempt& attempt) {
  methods::AnnealSettings settings{.budget_factor = policy::kAnnealBudgetFactor};
  const bool served = co_await certificate_serves(attempt);
  const char* sampler = nullptr;
  if (!served) sampler = co_await prs_or_cftp(attempt);
  if (sampler != nullptr) {
    settings.sampler = sampler;
  } else if (const auto refusal = co_await need_cheap_samples(attempt)) {
    co_return *refusal;
  } else if (!attempt.chosen && attempt.share > 0) {
    // Every step is easier than the whole, and a hopeless pilot run of repair can take seconds.
    settings.sampler = "rejection";
  }
  methods::Estimator estimator = co_await methods::anneal(
      attempt.problem(), *attempt.request.sources, attempt.context(), settings);
  co_return Offer{std::move(estimator)};
}

exec::Resumable<Outcome> marginals_from_samples(Attempt& attempt) {
  if (const auto refusal = co_await need_cheap_samples(attempt)) co_return *refusal;
  const exec::Context& context = attempt.context();
  co_yield context.budget(policy::kCheapSamplesPilot);
  const std::shared_ptr<methods::SampleSource> source =
      attempt.request.sources->by_name(attempt.problem(), context.options().method);
  co_return Offer{
      methods::whole_sample_estimator(attempt.method, attempt.problem(), source, context)};
}

exec::Resumable<Outcome> marginals_recursively(Attempt& attempt) {
  co_return Offer{
      methods::local_recursive(attempt.problem(), *attempt.request.sources, attempt.context())};
}

exec::Resumable<Outcome> estimate_by_tree(Attempt& attempt) {
  co_return Offer{methods::tree(attempt.problem(), attempt.context())};
}

exec::Resumable<Outcome> count_by_lp(Attempt& attempt) {
  co_return Offer{methods::lp(attempt.problem(), attempt.context())};
}

exec::Resumable<Outcome> estimate_by_variable_lp(Attempt& attempt) {
  const bool marginals = attempt.request.question == Question::kMarginals;
  co_return Offer{methods::lp_variable(attempt.problem(), marginals, attempt.context())};
}

}  // namespace lovasz::plan
