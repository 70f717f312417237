// The methods for circuits that do not compile.

#include <fmt/format.h>

#include "methods/hash/hash.hpp"
#include "methods/walk/walk.hpp"
#include "model/rational.hpp"
#include "plan/factories/factories.hpp"
#include "plan/policy.hpp"

namespace lovasz::plan {
namespace {

/// Refuses a part whose encoding as clauses would not fit the memory.
std::optional<Refusal> too_large_to_encode(const Attempt& attempt) {
  constexpr std::uint64_t kBytesPerLiteral = 120;
  const std::size_t memory = compile_settings(attempt.context()).memory;
  if (kBytesPerLiteral * cnf::encoded_size(*attempt.problem()) <= memory) return {};
  return attempt.refuse(fmt::format("needs more than its {:.4g} MiB of memory (--memory)",
                                    static_cast<double>(memory) / (1 << 20)));
}

/// Whether `auto` leaves the part to the methods for sparse formulas. Independent values violate
/// about half of a circuit's gates, and neither prs nor cftp gets through one.
exec::Resumable<bool> is_sparse(Attempt& attempt) {
  if (attempt.chosen || attempt.problem()->projection) co_return false;
  if (attempt.profile.violates_at_most(policy::kDenseViolations)) {
    co_await attempt.profile.certificate_search(attempt.context());
    if (attempt.profile.certificate()) co_return true;
  }
  const char* const other = co_await prs_or_cftp(attempt);
  co_return other != nullptr;
}

bool expects_an_estimate(const Attempt& attempt) {
  return attempt.request.question != Question::kSample && attempt.context().options().epsilon;
}

bool is_wide(const Attempt& attempt) {
  return attempt.profile.width.value_or(0) > policy::kHopelessWidth;
}

/// The rate at which the compiler gets work, if the run waits for exactness.
double share_of_compiler(const Attempt& attempt) {
  return attempt.request.question == Question::kSample ? 1 : policy::kExactShare;
}

/// The work that a method of the rate 1 gets before hash starts. A call of its solver can take far
/// longer than its price says, so it must not run beside a compilation that will soon end.
double wait_before_hashing(const Attempt& attempt) {
  if (attempt.request.waits_for_exactness)
    return policy::kWaitForHardCircuit / share_of_compiler(attempt);
  if (expects_an_estimate(attempt)) return policy::kWaitForCircuit;
  return is_wide(attempt) ? policy::kWaitForWideCircuit : policy::kWaitForHardCircuit;
}

/// Lets that work pass. It looks again now and then, since the compiler finds its width meanwhile.
exec::Resumable<> let_exact_methods_go_first(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const std::uint64_t step = context.budget(policy::kUnnoticedWork) + 1;
  for (std::uint64_t waited = 0;
       !attempt.chosen && waited < context.budget(wait_before_hashing(attempt)); waited += step) {
    co_yield step;
  }
  attempt.share = attempt.request.waits_for_exactness
                      ? policy::kSmallShare * share_of_compiler(attempt)
                      : policy::kHashShare;
}

std::optional<Refusal> cannot_hash(const Attempt& attempt) {
  const model::Problem& part = *attempt.problem();
  if (!methods::XorSolver::available())
    return attempt.refuse("needs CryptoMiniSat, which this build lacks");
  for (model::Var v = 0; v < part.variables && part.measure.weighted(); ++v) {
    if (!part.measure.of(v).uniform())
      return attempt.refuse("cannot honour weights", attempt.chosen ? "--no-weights" : "");
  }
  return too_large_to_encode(attempt);
}

Offer no_solution(Attempt& attempt) {
  attempt.guarantee = Guarantee::kExact;
  if (attempt.request.question == Question::kSample) return {methods::BlockSamplerPtr()};
  return {methods::Exact{.refuted = true}};
}

methods::Exact exact_from_listing(const methods::HashedPtr& hashed, const model::ProblemPtr& part) {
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

}  // namespace

exec::Resumable<Outcome> answer_by_simulating(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const Question question = attempt.request.question;
  if (!attempt.chosen && !attempt.problem()->measure.binary()) co_return Refusal{};
  if (const auto refusal = too_large_to_encode(attempt)) co_return *refusal;
  const bool hurried = expects_an_estimate(attempt);
  attempt.least_work_per_sample = attempt.profile.work_per_draw();
  attempt.budget = context.budget(policy::kPilotBudget) + 100 * attempt.profile.literals;
  attempt.out_of_budget = "found too few solutions in its pilot run";
  attempt.share = hurried ? policy::kExactShare : policy::kSimulateShare;
  if (context.options().heuristic) attempt.share = 1;
  if (!attempt.chosen && !hurried) {
    co_yield exec::price_of(attempt.share * policy::kSimulateDelay);
  }
  const bool sparse = co_await is_sparse(attempt);
  if (sparse) co_return Refusal{};
  const methods::SimulateSettings settings{context.budget(policy::kSolverBudget), !attempt.chosen};
  auto preparing =
      exec::independent(methods::prepare_simulation(attempt.problem(), settings, context));
  const double linear = policy::kSimulateHopePerLiteral * attempt.literals();
  if (hurried)
    co_await exec::within(exec::price_of(policy::kSimulateFirstLook + linear), preparing);
  attempt.share = context.options().heuristic ? 1 : policy::kSimulateShare;
  co_await exec::within(exec::price_of(policy::kSimulateHope + linear), preparing);
  const bool narrow = attempt.profile.width && !is_wide(attempt);
  attempt.share = attempt.problem()->projection && !narrow ? 1 : policy::kSmallShare;
  const methods::SimulationPtr simulation = co_await preparing;
  if (!simulation) co_return attempt.refuse("found hardly any gates");
  if (simulation->refuted) co_return no_solution(attempt);

  methods::Candidate sampler = methods::simulation_sampler(simulation);
  if (question == Question::kSample) {
    co_return Offer{std::move(sampler.method),
                    "it is a circuit, whose inputs give a solution often enough", sampler.work,
                    simulation->counters};
  }
  if (hurried) {
    attempt.wait_of_others = [wait = context.budget(policy::kWaitGivenEpsilon)] {
      return static_cast<double>(wait);
    };
  }
  if (question == Question::kCount) co_return Offer{methods::simulated(simulation, context)};
  // The estimator looks for every variable in its own column, and asks only for shown ones.
  const auto unprojected = std::make_shared<model::Problem>();
  unprojected->variables = attempt.problem()->variables;
  unprojected->measure = attempt.problem()->measure;
  co_return Offer{methods::whole_sample_estimator(
      attempt.method, unprojected,
      attempt.request.sources->from_sampler(unprojected, sampler.method), context)};
}

exec::Resumable<Outcome> count_by_hashing(Attempt& attempt) {
  if (const auto refusal = cannot_hash(attempt)) co_return *refusal;
  co_await let_exact_methods_go_first(attempt);
  attempt.wait_of_others = [] { return 0.0; };
  const bool sparse = co_await is_sparse(attempt);
  if (sparse) co_return Refusal{};
  const methods::HashedPtr hashed = co_await exec::independent(
      methods::prepare_hashing(attempt.problem(), policy::kFewSolutions, attempt.context()));
  if (!hashed) co_return no_solution(attempt);
  if (hashed->all.empty()) co_return Offer{methods::hash_estimator(hashed, attempt.context())};
  attempt.guarantee = Guarantee::kExact;
  co_return Offer{exact_from_listing(hashed, attempt.problem())};
}

exec::Resumable<Outcome> sample_by_hashing(Attempt& attempt) {
  constexpr double kMostDelta = 1e-3;
  const exec::Context& context = attempt.context();
  const auto parts = static_cast<double>(attempt.request.hashable_parts);
  if (parts == 0) co_return attempt.chosen ? attempt.refuse("cannot serve a black box") : Refusal{};
  if (const auto refusal = cannot_hash(attempt)) co_return *refusal;
  attempt.least_work_per_sample = attempt.literals();
  co_await let_exact_methods_go_first(attempt);
  const methods::HashedPtr hashed = co_await exec::independent(
      methods::prepare_hashing(attempt.problem(), policy::kFewSolutions, context));
  if (!hashed) co_return no_solution(attempt);
  const methods::HashSampling settings{
      context.max_tv_distance() / parts, std::min(context.options().delta, kMostDelta) / parts,
      context.budget(policy::kSolverBudget), context.budget(policy::kMostListedSolutions)};
  methods::Candidate found =
      co_await exec::independent(methods::hash_sampler(hashed, settings, context));
  if (found.method->error() == 0) {
    attempt.guarantee = Guarantee::kExact;
    co_return Offer{std::move(found.method), "it has few solutions, which a SAT solver has listed",
                    found.work};
  }
  if (context.options().exact) {
    co_return attempt.refuse(
        "gives samples with a bounded error, which " + attempt.context().exact_flag() + " forbids",
        "leaving out " + attempt.context().exact_flag());
  }
  co_return Offer{std::move(found.method),
                  "no exact method reached it, and a SAT solver lists its cells", found.work,
                  hashed->counters};
}

exec::Resumable<Outcome> sample_by_walking(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  if (!attempt.chosen && !context.options().heuristic) {
    const bool offered = attempt.request.hashable_parts != 0;
    co_return Refusal{"", offered ? "--heuristic for solutions with no guarantee" : ""};
  }
  if (const auto refusal = too_large_to_encode(attempt)) co_return *refusal;
  const std::uint64_t delay = context.budget(
      policy::kHeuristicDelay + policy::kHeuristicDelayPerLiteral * attempt.literals());
  attempt.wait = static_cast<double>(attempt.budget);
  attempt.wait_of_others = [] { return 0.0; };
  if (!attempt.chosen) co_yield delay;
  attempt.share = policy::kWalkShare;
  methods::Candidate found = co_await exec::independent(methods::walk(attempt.problem(), context));
  if (!found.method) co_return no_solution(attempt);
  co_return Offer{std::move(found.method), "no method with a guarantee was quick", found.work};
}

}  // namespace lovasz::plan
