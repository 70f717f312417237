#include "methods/compiled/nogood_groups.hpp"

#include <algorithm>
#include <map>
#include <ranges>

#include "model/nogoods.hpp"

namespace lovasz::methods {
namespace {

double tuples_of(const model::Problem& problem, const auto& variables) {
  double tuples = 1;
  for (const model::Var v : variables) tuples *= problem.measure.domain(v);
  return tuples;
}

std::optional<model::Lists<model::Pin>> list_nogoods(const model::Problem& problem,
                                                     exec::Meter& meter) {
  constexpr double kFewTuples = 1 << 12;
  constexpr std::uint64_t kWorkPerPin = 40;
  model::Lists<model::Pin> nogoods;
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    const auto scope = problem.scope(c) | std::views::transform(&model::Lit::var);
    if (!problem.is_clause(c) && tuples_of(problem, scope) > kFewTuples &&
        !problem.other(c).nogoods(problem.measure, [](model::Tuple /*nogood*/) {})) {
      return {};
    }
    model::for_each_nogood(problem, c, [&](std::span<const model::Pin> nogood) {
      nogoods.push(nogood);
      meter.spend(kWorkPerPin * nogood.size());
    });
  }
  return nogoods;
}

}  // namespace

std::optional<NogoodGroups> NogoodGroups::of(const model::Problem& problem, double most_entries,
                                             exec::Meter& meter) {
  auto listed = list_nogoods(problem, meter);
  if (!listed) return {};
  NogoodGroups made{std::move(*listed), {}, std::vector<bool>(problem.variables)};
  const model::Lists<model::Pin>& nogoods = made.nogoods;
  const auto mentions =
      model::Lists<std::uint32_t>::group(problem.variables, [&](const auto& emit) {
        for (std::uint32_t i = 0; i < nogoods.size(); ++i) {
          for (const model::Pin pin : nogoods[i]) emit(pin.var, i);
        }
      });
  std::map<std::vector<model::Var>, Group> by_scope;
  const auto group_of = [&](std::span<const std::uint32_t> some) -> Group& {
    std::vector<model::Var> scope;
    for (const std::uint32_t i : some) {
      for (const model::Pin pin : nogoods[i]) {
        if (!made.auxiliary[pin.var]) scope.push_back(pin.var);
      }
    }
    model::sort_unique(scope);
    return by_scope[scope];
  };

  // A part does not record which of its variables are auxiliary. Any that looks so can be treated
  // so, and the true ones come last.
  std::vector<bool> taken(nogoods.size());
  for (model::Var v = problem.variables; v-- > 0;) {
    const model::Domain& domain = problem.measure.of(v);
    const auto excuses = [&](std::uint32_t i) {
      return !taken[i] && nogoods[i].size() > 1 &&
             std::ranges::count(nogoods[i], model::Pin{v, 0}) == 1;
    };
    const std::span<const std::uint32_t> own = mentions[v];
    if (domain.size() != 2 || domain.total() != 1 || own.empty() ||
        !std::ranges::all_of(own, excuses))
      continue;
    made.auxiliary[v] = true;
    for (const std::uint32_t i : own) taken[i] = true;
    group_of(own).auxiliaries.push_back({v, {own.begin(), own.end()}});
  }
  for (std::uint32_t i = 0; i < nogoods.size(); ++i) {
    if (!taken[i]) group_of({&i, 1}).forbidden.push_back(i);
  }
  for (auto& [scope, group] : by_scope) {
    if (scope.empty() || tuples_of(problem, scope) > most_entries) return {};
    made.groups.emplace_back(std::move(group)).scope = scope;
  }
  return made;
}

model::EliminationGraph NogoodGroups::graph() const {
  model::EliminationGraph made(auxiliary.size());
  for (const Group& group : groups) made.add_clique(group.scope);
  return made;
}

}  // namespace lovasz::methods
