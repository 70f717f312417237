#include "run/factors.hpp"

#include "plan/registry.hpp"
#include "plan/scheduler.hpp"
#include "run/reduce.hpp"
#include "run/row_layout.hpp"

namespace lovasz::run {
namespace {

bool has_no_solution(const methods::Offer& offer) {
  if (const auto* exact = std::get_if<methods::Exact>(&offer.answer)) {
    // Only weights of 0 can leave a circuit that is not false with nothing to list.
    return exact->refuted ||
           (exact->circuit->problem->measure.weighted() && exact->count(true) == 0);
  }
  const auto& stream = std::get<methods::SolutionStreamPtr>(offer.answer);
  return stream->ended() && stream->found() == 0;
}

Factors factor_components(const model::ProblemPtr& problem, const exec::Context& context) {
  constexpr auto kQuestion = plan::Question::kEnumerate;
  const bool assumes = !context.options().assumptions.empty();
  auto components = reduce(problem, true, context);
  if (!components) no_solution(*problem, assumes);
  const plan::Profiles parts = plan::partition(*components, kQuestion, context);
  std::vector<std::pair<std::string, methods::Offer>> chosen(parts.size());
  prepare_each(parts, context, "preparing", [&](std::size_t i) {
    plan::Scheduler scheduler(plan::attempts_at(*parts[i], {kQuestion, context}));
    const auto [attempt, offer] = scheduler.run();
    if (has_no_solution(offer)) no_solution(*problem, assumes);
    chosen[i] = {std::string(attempt.method), std::move(offer)};
  });

  Factors made{problem, {}, components->free()};
  for (const model::Var v : components->pins().trail())
    made.fixed.push_back({v, components->pins()[v]});
  std::vector<std::uint32_t> searched;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto& [method, offer] = chosen[i];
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
    model::Part joined = components->extract(searched, context.executor());
    made.searched = std::make_shared<methods::SolutionStream>(joined.problem, context);
    made.searched_variables = std::move(joined.variables);
  }
  return made;
}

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

Factors factor(const model::ProblemPtr& problem, const exec::Context& context) {
  if (!RowLayout::can_add_unused(*problem, context.options()))
    return factor_components(problem, context);
  Compact compact = compact_for_listing(problem, context.options());
  Factors made = factor_components(compact.problem, context.with(compact.options));
  made.originals = std::move(compact.originals);
  made.whole = problem;
  return made;
}

}  // namespace lovasz::run
