#include "run/factors.hpp"

#include "run/row_layout.hpp"

namespace lovasz::run {
namespace {

/// Leaves out the unused variables that are hidden, or that a listing never gets to change.
Compact compact_for_listing(const model::ProblemPtr& problem, const Options& options) {
  Compact bare(problem, options);
  if (!bare.originals) return bare;
  std::vector<std::uint32_t> unused;
  for (model::Var v = 0; unused.size() < kMostVaryingVariables; ++v) {
    if (!std::ranges::binary_search(*bare.originals, v)) unused.push_back(v + 1);
  }
  return {problem, options, unused};
}

}  // namespace

std::unique_ptr<Planner> plan_listing(const model::ProblemPtr& problem,
                                      const exec::Context& context, Planner::Use use) {
  std::optional<Compact> compact;
  if (RowLayout::can_add_unused(*problem, context.options()))
    compact = compact_for_listing(problem, context.options());
  return std::make_unique<Planner>(problem, std::move(compact), context, plan::Question::kEnumerate,
                                   use);
}

Factors factors_of(Planner& planner) {
  const exec::Context& context = planner.context();
  model::Components& components = planner.components();
  const plan::Profiles& parts = planner.parts();
  Factors made{planner.problem(), {}, components.free()};
  for (const model::Var v : components.pins().trail())
    made.fixed.push_back({v, components.pins()[v]});
  std::vector<std::uint32_t> searched;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto& [method, offer] = planner.chosen(i);
    const std::vector<model::Var>& variables = parts[i]->part.variables;
    made.choices.push_back({method, offer.reason, parts[i]->components.size(), variables.size()});
    for (const auto& [name, work] : offer.counters) made.counters[name] += work;
    if (const auto* exact = std::get_if<methods::Exact>(&offer.answer)) {
      made.circuits.push_back({exact->circuit, variables});
      continue;
    }
    const auto& stream = std::get<methods::SolutionStreamPtr>(offer.answer);
    if (stream->ended()) {
      Factors::List& list = made.lists.emplace_back(Factors::List{parts[i]->part});
      for (std::uint64_t j = 0; j < stream->found(); ++j) list.solutions.push_back((*stream)[j]);
      continue;
    }
    made.searched = searched.empty() ? stream : nullptr;
    made.searched_variables = variables;
    std::ranges::copy(parts[i]->components, std::back_inserter(searched));
  }
  if (!searched.empty() && !made.searched) {
    model::Part joined = components.extract(searched, context.executor());
    made.searched = std::make_shared<methods::SolutionStream>(joined.problem, context);
    made.searched_variables = std::move(joined.variables);
  }
  made.originals = planner.originals();
  made.whole = planner.whole();
  return made;
}

}  // namespace lovasz::run
