// Marginals as frequencies: Theorem 6.22 of He, Wang and Yin, "Sampling Lovász Local Lemma for
// General Constraint Satisfaction Solutions in Near-Linear Time". A draw is the value of one
// variable in a random solution. `recursive` gets it from MarginSample, their Algorithm 3, and
// `repair` proposes values until one survives (docs/theory/repair.md). Such draws are independent
// and follow the marginal, so their frequencies give confidence intervals. A draw explores only the
// variable's surroundings, so its cost does not depend on the formula's size, and the number of
// draws grows as 1 / epsilon^2.

#include "methods/common/bulk.hpp"
#include "methods/recursive/recursive.hpp"
#include "methods/recursive/recursive_sampler.hpp"
#include "methods/repair/repair.hpp"
#include "methods/repair/violation_estimator.hpp"

namespace lovasz::methods {
namespace {

using RunJob = std::function<void(model::Var, Job&, Round&)>;

/// Draws each variable alone, unless so many are asked for that whole samples cost less.
struct LocalMarginals {
  exec::Resumable<> narrow(std::span<const model::Var> variables, const Goal& goal, Bounds& best) {
    DrawSource draws;
    if (takes_whole_samples(*problem, variables.size())) {
      if (!sampler) sampler = co_await prepare_sampler();
      if (!source) source = sources.from_sampler(problem, sampler);
      // Only whole samples can fall back to rejection; a single draw still runs MarginSample.
      best.fallback = sampler->fallback();
      draws = draws_from_samples(name, *source, *problem, variables, goal, context);
    } else {
      draws = draws_in_jobs(
          name, goal, context, [&](std::uint32_t target) { return variables[target]; },
          [&](Job& job, Round& round) { run(variables[job.target], job, round); });
      draws.biased = biased;
    }
    co_await estimate_frequencies(draws, goal, context, best);
  }

  const char* name;
  model::ProblemPtr problem;
  bool biased;
  RunJob run;
  /// Called if whole samples are needed and `sampler` is null.
  std::function<exec::Resumable<BlockSamplerPtr>()> prepare_sampler;
  Sources sources;
  exec::Context context;
  BlockSamplerPtr sampler;
  std::shared_ptr<SampleSource> source;
};

Estimator local_estimator(LocalMarginals local) {
  return {.marginals = [shared = std::make_shared<LocalMarginals>(std::move(local))](
                           std::span<const model::Var> variables, const Goal& goal, Bounds& best) {
    return shared->narrow(variables, goal, best);
  }};
}

exec::Resumable<BlockSamplerPtr> whole_repair_sampler(const lemma::CertifiedProblemPtr& certified,
                                                      const exec::Context& context) {
  const auto found = co_await repair(certified, false, context);
  if (!found)
    throw OutOfReach("repair abandoned samples in its pilot run: the constraints overlap too much");
  co_return found->method;
}

/// Draws single variables with a RecursiveSampler, which it rebuilds after an abandoned draw.
class MarginalWorker {
 public:
  MarginalWorker(const Recursion& recursion, const exec::Context& context)
      : recursion_(recursion), context_(context) {}

  void run(model::Var v, Job& job, Round& round) {
    constexpr double kDrawBudget = 2e9;
    exec::Random random = job.random;
    for (std::uint64_t i = 0; i < job.draws; ++i) {
      if (!sampler_) {
        sampler_.emplace(recursion_.problem, recursion_.conflicts, recursion_.setting,
                         context_.control());
      }
      sampler_->random() = random;
      const auto value = sampler_->marginal_draw(v, context_.budget(kDrawBudget));
      random = sampler_->random();
      if (const auto taken = std::exchange(sampler_->counters(), {}); taken.overflows != 0) {
        round.note(Round::kOverflows, taken.overflows + taken.nested_overflows);
      }
      ++job.hits[value ? static_cast<std::size_t>(*value) : job.hits.size() - 1];
      if (!value) sampler_.reset();
    }
  }

 private:
  const Recursion& recursion_;
  const exec::Context& context_;
  std::optional<RecursiveSampler<>> sampler_;
};

}  // namespace

Estimator local_repair(const lemma::CertifiedProblemPtr& certified, const Sources& sources,
                       const exec::Context& context) {
  const auto run = [estimators = ViolationEstimator::pool(certified, context)](
                       model::Var v, Job& job, Round& round) {
    estimators->with([&](ViolationEstimator& estimator) {
      estimator.run(job, round, [&] { return estimator.marginal_draw(v); });
    });
  };
  const auto prepare = [=] { return whole_repair_sampler(certified, context); };
  return local_estimator({"repair", certified->problem, false, run, prepare, sources, context});
}

Estimator local_recursive(const model::ProblemPtr& problem, const Sources& sources,
                          const exec::Context& context) {
  const Recursion recursion = prepare_recursion(problem, for_oracle(context));
  const auto workers = std::make_shared<exec::Pool<MarginalWorker>>(
      [=] { return std::make_unique<MarginalWorker>(recursion, context); });
  const auto run = [=](model::Var v, Job& job, Round& round) {
    workers->with([&](MarginalWorker& worker) { worker.run(v, job, round); });
  };
  const bool biased = recursion.setting.oracle != nullptr;
  return local_estimator(
      {"recursive", problem, biased, run, nullptr, sources, context, recursion.owner});
}

}  // namespace lovasz::methods
