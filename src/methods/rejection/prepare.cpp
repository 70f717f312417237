#include "methods/common/attempt.hpp"
#include "methods/rejection/rejection.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> sample_by_rejection(Attempt& attempt) {
  if (attempt.profile.bundle == Bundle::kEasy) {
    co_return Offer{batch_rejection(attempt.problem(), attempt.profile.extents),
                    "it is small and easy to satisfy"};
  }
  attempt.limit_to_pilot_runs();
  const Candidate found =
      co_await exec::independent(rejection(attempt.problem(), attempt.context()));
  co_return Offer{found.method, "independent draws satisfy it often enough", found.work};
}

/// Under `auto`, the samples come from whichever exact sampler is the fastest.
exec::Resumable<Outcome> marginals_by_rejection(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const std::shared_ptr<SampleSource> source =
      attempt.request.sources->by_name(attempt.problem(), context.options().method);
  co_return Offer{whole_sample_estimator("rejection", attempt.problem(), source, context)};
}

/// A pilot run that has not ended has found only a few solutions for its work.
double least_work_of_rejection(Profile& profile, double spent) {
  return std::max(profile.work_per_draw(), spent / (2 * kPilotSolutions));
}

}  // namespace

extern constexpr Method kRejection{.name = "rejection",
                                   .suits = "parts that independent values often satisfy",
                                   .paper = "He, Wang and Yin 2022",
                                   .sample = {Guarantee::kExact, sample_by_rejection},
                                   .marginals = {Guarantee::kProbable, marginals_by_rejection},
                                   .takes = Bundle::kEasy,
                                   .least_work_per_row = least_work_of_rejection};

}  // namespace lovasz::methods
