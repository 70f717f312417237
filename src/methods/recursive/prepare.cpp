#include "exec/pool.hpp"
#include "methods/common/attempt.hpp"
#include "methods/common/local_marginals.hpp"
#include "methods/recursive/recursive.hpp"
#include "methods/recursive/recursive_sampler.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> sample_recursively(Attempt& attempt) {
  // Black boxes need the Monte Carlo oracle.
  if (attempt.problem()->has_black_box()) attempt.guarantee = Guarantee::kBounded;
  co_yield attempt.profile.literals;
  // Its pilot runs have budgets of their own.
  attempt.budget = exec::Meter::kUnlimited;
  const Candidate found = co_await recursive(attempt.problem(), attempt.context());
  co_return Offer{found.method, "it has black boxes and a certificate", found.work};
}

/// Draws single variables.
class MarginalWorker {
 public:
  MarginalWorker(const Recursion& recursion, const exec::Context& context)
      : context_(context),
        sampler_(recursion.problem, recursion.conflicts, recursion.setting, context.control()) {}

  void run(model::Var v, Job& job, Round& round) {
    constexpr double kDrawBudget = 2e9;
    sampler_.random() = job.random;
    for (std::uint64_t i = 0; i < job.draws; ++i) {
      const auto value = sampler_.marginal_draw(v, context_.budget(kDrawBudget));
      ++job.hits[value ? static_cast<std::size_t>(*value) : job.hits.size() - 1];
    }
    if (const auto taken = std::exchange(sampler_.counters(), {}); taken.overflows != 0)
      round.note(Round::kOverflows, taken.overflows + taken.nested_overflows);
  }

 private:
  const exec::Context& context_;
  RecursiveSampler<> sampler_;
};

exec::Resumable<Outcome> marginals_recursively(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const Recursion recursion = prepare_recursion(attempt.problem(), for_oracle(context));
  const auto workers = std::make_shared<exec::Pool<MarginalWorker>>(
      [=] { return std::make_unique<MarginalWorker>(recursion, context); });
  const auto run = [=](model::Var v, Job& job, Round& round) {
    workers->with([&](MarginalWorker& worker) { worker.run(v, job, round); });
  };
  const bool biased = recursion.setting.oracle != nullptr;
  LocalMarginals local{"recursive", attempt.problem(),        biased,  run,
                       {},          *attempt.request.sources, context, recursion.owner};
  co_return Offer{local_estimator(std::move(local))};
}

}  // namespace

extern constexpr Method kRecursive{.name = "recursive",
                                   .suits = "very sparse formulas, and black boxes",
                                   .paper = "He, Wang and Yin 2022",
                                   .sample = {Guarantee::kExact, sample_recursively},
                                   .marginals = {Guarantee::kProbable, marginals_recursively},
                                   .takes = Bundle::kAny,
                                   .options = {"--leaf", "--oracle"}};

}  // namespace lovasz::methods
