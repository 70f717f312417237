#include "methods/common/local_marginals.hpp"

namespace lovasz::methods {

exec::Resumable<> LocalMarginals::narrow(std::span<const model::Var> variables, const Goal& goal,
                                         Bounds& best) {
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

Estimator local_estimator(LocalMarginals local) {
  return {.marginals = [shared = std::make_shared<LocalMarginals>(std::move(local))](
                           std::span<const model::Var> variables, const Goal& goal, Bounds& best) {
    return shared->narrow(variables, goal, best);
  }};
}

}  // namespace lovasz::methods
