#include "lovasz/analysis.hpp"

#include "api/access.hpp"
#include "api/conflict.hpp"
#include "api/solve_first.hpp"
#include "cnf/solutions.hpp"
#include "exec/clock.hpp"
#include "lovasz/error.hpp"
#include "plan/registry.hpp"
#include "plan/schedule.hpp"
#include "run/describe.hpp"
#include "run/samples.hpp"

namespace lovasz {
namespace {

void list_core_and_dead(const model::Problem& problem, const exec::Context& context,
                        Analysis& out) {
  // Users of feature models have come for these lists. For other formulas they must not cost much.
  constexpr std::uint64_t kWorkPerLiteral = 1000;
  const bool named = problem.concrete_features || !problem.names.empty();
  exec::Meter meter(context.control(), context.budget(named ? plan::kBudget : plan::kShortWait));
  if (!problem.logical || !problem.measure.boolean() || problem.network ||
      problem.has_black_box_without_gates() ||
      kWorkPerLiteral * (problem.literals() + problem.variables) > meter.left()) {
    return;
  }
  context.control().begin("finding the core and dead variables");
  std::optional<cnf::Backbone> backbone;
  exec::refusal([&] {
    const auto pins = run::pins_of(problem, context.options().assumptions);
    backbone = cnf::whole_backbone(cnf::encode_solutions(problem, pins, context.control()),
                                   context.executor(), meter);
  });
  if (!backbone || !backbone->complete) return;
  std::ranges::sort(backbone->literals);
  std::vector<std::uint32_t>& core = out.core.emplace();
  std::vector<std::uint32_t>& dead = out.dead.emplace();
  for (const model::Lit lit : backbone->literals) {
    if (lit.var() < problem.own_variables() && problem.shows(lit.var()))
      (lit.positive() ? core : dead).push_back(lit.var() + 1);
  }
}

}  // namespace

Analysis analyze(const Formula& formula, const Options& options) {
  const model::ProblemPtr whole =
      FormulaAccess::problem(with_first_variables_weighed(formula, options));
  const exec::Context context(plan::checked(plan::Question::kSample, options));
  const run::Compact compact(whole, context.options());
  const model::ProblemPtr& problem = compact.problem;
  Analysis out;
  out.variables = formula.variables();
  out.constraints = problem->constraints();
  out.domain_size = static_cast<std::uint32_t>(whole->measure.max_domain());
  out.status = "ok";
  if (auto components = run::reduce(problem, true, context.with(compact.options)))
    run::describe(std::move(*components), context, out);
  out.free_variables += whole->variables - problem->variables;
  list_core_and_dead(*whole, context, out);
  try {
    const double start = exec::now();
    const bool whole_is_cheap = run::RowLayout::can_add_unused(*whole, options);
    const run::RowLayout made =
        run::plan_samples(whole_is_cheap ? whole : problem,
                          whole_is_cheap ? context : context.with(compact.options),
                          run::Planner::Use::kOnce)
            .layout;
    out.seconds_to_prepare = exec::now() - start;
    out.choices = made.choices();
    out.guarantee = made.guarantee();
    out.samples_per_second = run::measure_rate(made, context);
    for (const exec::Fallback& fallback : made.fallbacks()) context.warn(fallback.warning);
  } catch (const Unsatisfiable& proof) {
    out.status = "unsatisfiable";
    out.reason = proof.what() + describe_conflict(formula, options);
  } catch (const Stopped&) {
    throw;
  } catch (const OutOfReach& refusal) {
    out.status = "unknown";
    out.reason = refusal.what();
  }
  return out;
}

}  // namespace lovasz
