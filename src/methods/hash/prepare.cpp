#include "methods/common/attempt.hpp"
#include "methods/hash/hash.hpp"
#include "model/rational.hpp"

namespace lovasz::methods {
namespace {

Exact exact_from_listing(const HashedPtr& hashed, const model::ProblemPtr& part) {
  const auto count = [=](bool weighted) -> mpq_class {
    std::vector<mpq_class> factors{
        hashed->all.size(),
        model::power(2, static_cast<std::uint32_t>(hashed->formula.free.size()))};
    for (model::Var v = 0; weighted && v < part->variables; ++v)
      factors.push_back(part->measure.weight(v, 0));
    return model::product(std::move(factors));
  };
  return {.count = count};
}

exec::Resumable<Outcome> sample_from_cells(Attempt& attempt, HashedPtr hashed) {
  constexpr double kMostDelta = 1e-3;
  // Listing so many costs about as much as a few hundred samples from cells.
  constexpr double kMostListedSolutions = 20'000;
  const exec::Context& context = attempt.context();
  const auto parts = static_cast<double>(attempt.request.parts_with_error);
  const HashSampling settings{
      context.max_tv_distance() / parts, std::min(context.options().delta, kMostDelta) / parts,
      context.budget(Attempt::kSolverBudget), context.budget(kMostListedSolutions)};
  const Candidate found = co_await exec::independent(hash_sampler(hashed, settings, context));
  if (found.method->error() == 0) {
    attempt.guarantee = Guarantee::kExact;
    co_return Offer{found.method, "it has few solutions, which a SAT solver has listed",
                    found.work};
  }
  if (context.options().exact) {
    co_return attempt.refuse(
        "gives samples with a bounded error, which " + context.exact_flag() + " forbids",
        "leaving out " + context.exact_flag());
  }
  co_return Offer{found.method, "no exact method reached it, and a SAT solver lists its cells",
                  found.work, hashed->counters};
}

exec::Resumable<Outcome> answer_by_hashing(Attempt& attempt) {
  // So many solutions are listed first, in the hope that they are all.
  constexpr std::size_t kFewSolutions = 128;
  const model::Problem& part = *attempt.problem();
  const bool sampling = attempt.asks(Question::kSample);
  if (sampling && attempt.request.parts_with_error == 0)
    co_return attempt.refuse("cannot serve a black box");
  if (!XorSolver::available())
    co_return attempt.refuse("needs CryptoMiniSat, which this build lacks");
  for (model::Var v = 0; v < part.variables && part.measure.weighted(); ++v) {
    if (!part.measure.of(v).uniform())
      co_return attempt.refuse("cannot honour weights", attempt.chosen ? "--no-weights" : "");
  }
  need_encoding_to_fit(attempt);
  const HashedPtr hashed = co_await exec::independent(
      prepare_hashing(attempt.problem(), kFewSolutions, attempt.context()));
  if (!hashed) co_return attempt.no_solution();
  if (sampling) co_return co_await sample_from_cells(attempt, hashed);
  if (hashed->all.empty()) co_return Offer{hash_estimator(hashed, attempt.context())};
  attempt.guarantee = Guarantee::kExact;
  co_return Offer{exact_from_listing(hashed, attempt.problem())};
}

/// Each sample takes calls of a SAT solver.
double least_work_of_hashing(Profile& profile, double /*spent*/) {
  return static_cast<double>(profile.literals);
}

}  // namespace

extern constexpr Method kHash{.name = "hash",
                              .suits = "unweighted formulas on which a SAT solver is quick",
                              .paper = "Chakraborty, Meel and Vardi 2016",
                              .sample = {Guarantee::kBounded, answer_by_hashing},
                              .count = {Guarantee::kProbable, answer_by_hashing},
                              .projects = true,
                              .least_work_per_row = least_work_of_hashing};

}  // namespace lovasz::methods
