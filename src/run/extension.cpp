#include "run/extension.hpp"

#include "lovasz/error.hpp"
#include "model/queries.hpp"
#include "run/reduce.hpp"

namespace lovasz::run {
namespace {

template <class Items>
bool begins_with(const Items& whole, const Items& start) {
  return start.size() <= whole.size() && std::equal(start.begin(), start.end(), whole.begin());
}

}  // namespace

void require_extension(const model::Problem& before, const model::Problem& after) {
  bool extends = before.variables == after.variables &&
                 begins_with(after.clauses.starts, before.clauses.starts) &&
                 begins_with(after.clauses.items, before.clauses.items) &&
                 begins_with(after.others, before.others);
  for (model::Var v = 0; v < after.variables && extends; ++v) {
    extends = &before.measure.of(v) == &after.measure.of(v);
  }
  if (!extends) {
    throw InputError(
        "the second formula must be a copy of the first with more constraints, and no other "
        "change");
  }
  if (before.shown_variables() != before.variables || after.shown_variables() != after.variables) {
    throw OutOfReach("samples of a projection cannot be updated");
  }
}

Extension::Extension(const model::Problem& before, const model::Problem& after,
                     const model::Pinning& pins) {
  problem->variables = after.variables;
  problem->measure = after.measure;
  const std::vector<model::Var> identity = model::indices(after.variables);
  for (model::ConstraintId c = 0; c < after.constraints(); ++c) {
    if (model::satisfied(after, c, pins.values())) continue;
    if (model::refuted(after, c, pins.values())) no_solution(after, false);
    if (after.is_clause(c) ? c >= before.clauses.size()
                           : c - after.clauses.size() >= before.others.size()) {
      added.push_back(problem->constraints());
    }
    if (!after.is_clause(c)) {
      problem->others.push_back(after.other(c).restricted(pins.values(), after.measure, identity));
      continue;
    }
    for (const model::Lit lit : after.clauses[c]) {
      if (pins.unset(lit.var())) problem->clauses.items.push_back(lit);
    }
    problem->clauses.close();
  }
}

}  // namespace lovasz::run
