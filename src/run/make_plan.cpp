// Has a sampler chosen and prepared for each part of a formula.

#include "plan/registry.hpp"
#include "plan/scheduler.hpp"
#include "run/reduce.hpp"
#include "run/row_layout.hpp"

namespace lovasz::run {

namespace {

RowLayout plan_components(const model::ProblemPtr& problem, const exec::Context& context,
                          Samples use) {
  const Options& options = context.options();
  const bool assumes = !options.assumptions.empty();
  auto components = reduce(problem, true, context);
  if (!components) no_solution(*problem, assumes);
  const plan::Profiles parts = plan::partition(*components, plan::Question::kSample, context);
  // Each part that may need the Monte Carlo oracle gets a share of epsilon, and so do the parts
  // that may be hashed, all together.
  std::size_t with_oracle = 0;
  std::size_t hashable = 0;
  for (const auto& part : parts) {
    if (options.oracle != "auto" || part->problem().has_black_box()) {
      ++with_oracle;
    } else if (part->bundle == plan::Bundle::kNone) {
      ++hashable;
    }
  }
  const exec::Context sharing = context.sharing_epsilon(with_oracle + (hashable != 0 ? 1 : 0));
  methods::Request request{plan::Question::kSample, sharing};
  request.parts_with_error = use == Samples::kForTheUser ? hashable : 0;

  std::vector<std::pair<std::string, methods::Offer>> chosen(parts.size());
  prepare_each(parts, context, "preparing", [&](std::size_t i) {
    methods::Request own = request;
    // The exact methods need a black box's whole table, which may take hours of the user's code.
    own.waits_for_exactness =
        plan::is_exactness_awaited(own.question, options) && !parts[i]->problem().has_black_box();
    plan::Scheduler scheduler(plan::attempts_at(*parts[i], own));
    const auto [attempt, offer] = scheduler.run({.patient = own.waits_for_exactness});
    if (!std::get<methods::BlockSamplerPtr>(offer.answer)) no_solution(*problem, assumes);
    if (attempt.chosen) offer.reason = "it was asked for";
    chosen[i] = {std::string(attempt.method), std::move(offer)};
  });

  RowLayout made(problem, options);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto& [method, offer] = chosen[i];
    const std::vector<model::Var>& variables = parts[i]->part.variables;
    made.add(std::get<methods::BlockSamplerPtr>(offer.answer), variables);
    made.note({method, offer.reason, parts[i]->components.size(), variables.size()},
              offer.counters);
  }
  made.add_fixed(components->pins());
  made.add_free(components->free());
  return made;
}

}  // namespace

RowLayout make_plan(const model::ProblemPtr& problem, const exec::Context& context, Samples use) {
  if (!RowLayout::can_add_unused(*problem, context.options()))
    return plan_components(problem, context, use);
  Compact compact(problem, context.options());
  RowLayout made = plan_components(compact.problem, context.with(compact.options), use);
  if (compact.originals) made.add_unused(problem, std::move(*compact.originals), context.options());
  return made;
}

}  // namespace lovasz::run
