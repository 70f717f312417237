#include "methods/common/attempt.hpp"
#include "methods/common/local_marginals.hpp"
#include "methods/repair/repair.hpp"
#include "methods/repair/violation_estimator.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> sample_by_repair(Attempt& attempt) {
  const lemma::CertifiedProblemPtr certified = co_await need_certificate(attempt);
  const auto found =
      co_await exec::independent(repair(certified, !attempt.chosen, attempt.context()));
  if (!found) {
    co_return attempt.refuse(
        "has a certificate, but its pilot run abandoned samples: the constraints overlap too much",
        "a larger --effort");
  }
  co_return Offer{found->method,
                  "it has a local lemma certificate, and a pilot run abandoned no sample",
                  found->work};
}

exec::Resumable<BlockSamplerPtr> whole_repair_sampler(const lemma::CertifiedProblemPtr& certified,
                                                      const exec::Context& context) {
  const auto found = co_await repair(certified, false, context);
  if (!found)
    throw OutOfReach("repair abandoned samples in its pilot run: the constraints overlap too much");
  co_return found->method;
}

exec::Resumable<Outcome> marginals_by_repair(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const lemma::CertifiedProblemPtr certified = co_await need_certificate(attempt);
  LocalMarginals local{"repair", certified->problem,       false,  {},
                       {},       *attempt.request.sources, context};
  local.run = [estimators = ViolationEstimator::pool(certified, context)](model::Var v, Job& job,
                                                                          Round& round) {
    estimators->with([&](ViolationEstimator& estimator) {
      estimator.run(job, round, [&] { return estimator.marginal_draw(v); });
    });
  };
  local.prepare_sampler = [=] { return whole_repair_sampler(certified, context); };
  co_return Offer{local_estimator(std::move(local))};
}

double least_work_of_repair(Profile& profile, double /*spent*/) {
  constexpr double kWorkPerViolation = 150;
  return profile.work_per_draw() + kWorkPerViolation * profile.expected_violations().value_or(0);
}

}  // namespace

extern constexpr Method kRepair{.name = "repair",
                                .suits = "sparse formulas of any size",
                                .paper = "derived from Wang and Yin 2024",
                                .sample = {Guarantee::kExact, sample_by_repair},
                                .marginals = {Guarantee::kProbable, marginals_by_repair},
                                .takes = Bundle::kAny,
                                .least_work_per_row = least_work_of_repair};

}  // namespace lovasz::methods
