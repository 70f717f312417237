// The methods that answer every question exactly.

#include "methods/common/proposal.hpp"
#include "methods/direct/direct.hpp"
#include "plan/factories/factories.hpp"
#include "plan/policy.hpp"

namespace lovasz::plan {
namespace {

bool closes_few_cycles(const Attempt& attempt) {
  const model::Problem& part = *attempt.problem();
  // The independent cycles of the graph that joins each constraint to its variables.
  const double cycles = attempt.literals() - part.variables - part.constraints() + 1;
  return part.others.empty() && cycles <= policy::kFewCyclesPerClause * part.constraints();
}

/// Whether the part is so large that even the start of a compilation takes many times the work and
/// memory of `prs` or `cftp`, and one of them samples it.
exec::Resumable<bool> is_large_and_sampled(Attempt& attempt) {
  if (attempt.problem()->projection || attempt.literals() <= policy::kLargestCompiledBesidePilots)
    co_return false;
  const char* const other = co_await prs_or_cftp(attempt);
  co_return other != nullptr;
}

/// Where constraints seldom propagate, preprocessing finds little, and a wide search cannot end.
void expect_no_propagation(const model::Problem& part, methods::CompilerSettings& settings) {
  std::size_t widest = 0;
  for (model::ConstraintId c = 0; c < part.constraints(); ++c)
    widest = std::max(widest, part.scope(c).size());
  // Larger domains have a literal for each value.
  const auto values = static_cast<std::size_t>(part.measure.max_domain() - 1);
  settings.most_width = (policy::kTreeLikeWidth + 2 * widest) * values;
  settings.preprocess_above = methods::CompilerSettings::kNever;
}

/// Whether independent values come so close to a solution that constraints seldom propagate. Uneven
/// weights can bring that about in any formula.
bool is_loosely_constrained(Profile& profile) {
  if (profile.problem().projection || profile.problem().measure.weighted()) return false;
  return profile.certificate() || profile.prs() || profile.cftp() ||
         profile.expected_violations().value_or(methods::kInfinity) <= policy::kHopelessViolations;
}

/// Makes the compiler give way while it foresees needing more than its patience, and go first once
/// even the worse guess fits. Only propagation can keep a wide search from being exponential.
std::function<void(methods::Forecast)> heed_forecasts(Attempt& attempt) {
  return [&attempt, share = attempt.share](methods::Forecast forecast) mutable {
    Profile& profile = attempt.profile;
    const double work_left =
        is_loosely_constrained(profile) ? forecast.exponential : forecast.steady;
    const auto patience = static_cast<double>(attempt.context().budget(
        profile.certificate() ? policy::kPatienceWithCertificate : policy::kBudget));
    const bool narrow = !profile.problem().projection && profile.width <= policy::kHopelessWidth;
    const bool hopeless = !narrow && work_left > patience;
    // A guess of 0 only says that few decisions are open.
    if (forecast.exponential > 0 && forecast.exponential <= patience) share = policy::kExactShare;
    attempt.patience = hopeless ? 0 : patience;
    attempt.share = hopeless ? std::min(share, policy::kHopelessShare) : share;
  };
}

}  // namespace

exec::Resumable<bool> circuit_is_unlikely(Attempt& attempt) {
  Profile& profile = attempt.profile;
  const std::uint32_t variables = profile.problem().variables;
  if (variables <= policy::kSmallVariables || profile.problem().projection ||
      !attempt.request.no_estimates.empty() ||
      (attempt.request.question != Question::kSample && profile.has_extreme_weights()) ||
      profile.expected_violations().value_or(variables) > policy::kDenseViolations * variables) {
    co_return false;
  }
  co_await profile.certificate_search(attempt.context());
  co_return profile.certificate() != nullptr;
}

exec::Resumable<circuit::CompilationPtr> compile_tree_like(Attempt& attempt,
                                                           methods::CompilerSettings settings) {
  const exec::Context& context = attempt.context();
  const model::Problem& part = *attempt.problem();
  const bool sampling = attempt.request.question == Question::kSample;
  const auto size = static_cast<double>(cnf::encoded_size(part));
  if (size > static_cast<double>(context.budget(policy::kLargestTreeLikeEncoding)) ||
      attempt.profile.has_high_treewidth()) {
    co_return nullptr;
  }
  const bool patient = !sampling && attempt.request.waits_for_exactness;
  const std::uint64_t budget = context.budget(
      (patient ? 2 : 1) * (policy::kTreeLikeWork + policy::kTreeLikeWorkPerLiteral * size));
  attempt.share = sampling ? policy::kSmallShare : 1;
  attempt.wait = sampling ? 0 : static_cast<double>(budget);
  expect_no_propagation(part, settings);
  // A small formula may compile within the budget even if it is wide.
  if (patient && size <= policy::kSmallEncoding)
    settings.most_width = methods::CompilerSettings::kNever;
  settings.technique_work = budget / 2;
  auto compiling = methods::compile_circuit(attempt.problem(), settings, context.control());
  const bool ended = co_await exec::within(budget, compiling);
  circuit::CompilationPtr circuit;
  if (ended) exec::refusal([&] { circuit = compiling.result(); });
  co_return circuit;
}

methods::CompilerSettings compile_settings(const exec::Context& context) {
  methods::CompilerSettings settings;
  if (context.options().memory != 0) settings.memory = context.options().memory;
  settings.executor = &context.executor();
  return settings;
}

exec::Resumable<Outcome> answer_by_circuit(Attempt& attempt) {
  const Control& control = attempt.context().control();
  const bool sampling = attempt.request.question == Question::kSample;
  const bool tiny = attempt.profile.bundle == Bundle::kTiny;
  methods::CompilerSettings settings = compile_settings(attempt.context());
  settings.keep_shown = attempt.request.question == Question::kMarginals;
  if (tiny) settings.preprocess_above = methods::CompilerSettings::kNever;
  attempt.least_work_per_sample = policy::kCircuitOverDraw * attempt.profile.work_per_draw();
  if (!sampling)
    attempt.wait = static_cast<double>(attempt.context().budget(policy::kWaitForCircuit));
  if (sampling && attempt.profile.is_small()) attempt.wait = policy::kUnnoticedWork;

  settings.on_width = [&](std::uint32_t width) { attempt.profile.width = width; };

  circuit::CompilationPtr circuit;
  bool unlikely = false;
  if (!tiny && !attempt.chosen) unlikely = co_await circuit_is_unlikely(attempt);
  if (unlikely) {
    circuit = co_await compile_tree_like(attempt, settings);
    if (!circuit && !sampling)
      co_return attempt.refuse("is unlikely to finish, and gave up", "--exact");
    attempt.share = 0;
  }
  if (!unlikely && !attempt.chosen && attempt.request.no_estimates.empty()) {
    // `prs` and `cftp` are soon ready, but a small circuit samples several times as fast.
    if (sampling && closes_few_cycles(attempt))
      attempt.wait = policy::kTreeLikeWork + policy::kTreeLikeWorkPerLiteral * attempt.literals();
    const bool sampled = co_await is_large_and_sampled(attempt);
    if (sampled && sampling) co_return Refusal{};
    if (sampled) expect_no_propagation(*attempt.problem(), settings);
  }
  if (attempt.request.waits_for_exactness) {
    if (!sampling) attempt.share = policy::kExactShare;
    settings.on_forecast = heed_forecasts(attempt);
  }
  if (!circuit) circuit = co_await methods::compile_circuit(attempt.problem(), settings, control);

  Offer offer{{}, tiny ? "it is tiny" : "it compiled within budget", 0, circuit->counters};
  if (!sampling) {
    offer.answer = methods::from_circuit(circuit, {}, control);
    co_return offer;
  }
  // Its samples count as free, so that no other method is waited for.
  const circuit::Evaluation evaluation(*circuit, {}, control);
  offer.answer = evaluation.count() == 0 ? nullptr : methods::circuit_sampler(evaluation);
  co_return offer;
}

exec::Resumable<Outcome> answer_directly(Attempt& attempt) {
  const Question question = attempt.request.question;
  const exec::Context& context = attempt.context();
  if (!methods::is_lone_constraint(*attempt.problem())) {
    co_return attempt.chosen
        ? attempt.refuse("takes a component of one constraint, other than an XOR")
        : Refusal{};
  }
  const bool inferring = question == Question::kCount || question == Question::kMarginals;
  attempt.wait = inferring ? static_cast<double>(context.budget(policy::kWaitForAutomaton)) : 0;
  attempt.least_work_per_sample = methods::LoneConstraint::kWorkPerValue * attempt.literals();
  const methods::LoneNeeds needs{.weights = question != Question::kSolve,
                                 .marginals = question == Question::kMarginals,
                                 .draws = !inferring};
  const methods::LonePtr lone =
      co_await exec::independent(methods::solve_lone(attempt.problem(), needs, context));
  if (!lone)
    co_return attempt.refuse("cannot hold the constraint's automaton: it has too many states");

  Offer offer{{}, "it is one constraint, whose solutions can be counted"};
  if (inferring) {
    if (needs.marginals)
      co_yield exec::price_of(lone->work_for_marginals(attempt.request.variables));
    offer.answer = methods::from_lone(lone, attempt.problem(), context);
  } else if (lone->count() == 0) {
    if (question == Question::kSample) offer.answer = methods::BlockSamplerPtr();
    if (question == Question::kSolve) offer.answer.emplace<methods::SearchResult>().refuted = true;
  } else if (question == Question::kSample) {
    offer.answer = methods::lone_sampler(lone, attempt.problem());
    offer.work_per_sample = lone->work_per_sample();
  } else {
    exec::Random random(
        {context.seed(), exec::Purpose::kSolve, attempt.profile.components.front()});
    auto& found = offer.answer.emplace<methods::SearchResult>();
    lone->draw(found.solution.emplace(attempt.problem()->variables), random);
  }
  co_return offer;
}

}  // namespace lovasz::plan
