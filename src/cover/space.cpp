#include "cover/space.hpp"

#include <map>
#include <ranges>

#include "cnf/preprocess.hpp"
#include "cnf/solutions.hpp"
#include "lovasz/error.hpp"

namespace lovasz::cover {
namespace {

/// Numbers the variables that are left from 0, and gives every other its constant or its
/// equivalent.
std::vector<Lit> images_of_variables(const cnf::Cnf& cnf, std::uint32_t& variables) {
  std::vector<Lit> images(cnf.variables());
  const std::vector<bool> removed = cnf.removed();
  for (Var v = 0; v < cnf.variables(); ++v)
    images[v] = removed[v] ? Space::kNever : Lit::of(variables++);
  for (const cnf::Removal& removal : std::views::reverse(cnf.removals)) {
    const Lit same = removal.kind == cnf::Removal::Kind::kFixed
                         ? Space::kAlways
                         : Lit{images[removal.alias_of.var()].code ^ (removal.alias_of.code & 1)};
    images[removal.lit.var()] = removal.lit.positive() ? same : ~same;
  }
  return images;
}

void add_parameters(std::span<const Var> covered, Space& space) {
  std::map<std::vector<Lit>, Parameter> known;
  for (const Var v : covered) {
    std::vector<Lit> feasible(space.values[v].begin(), space.values[v].end());
    std::erase(feasible, Space::kNever);
    std::ranges::sort(feasible);
    if (feasible.size() == 1) {
      ++space.constants;
      continue;
    }
    const auto [found, fresh] = known.try_emplace(feasible, space.parameters());
    if (fresh) {
      space.literals.insert(space.literals.end(), feasible.begin(), feasible.end());
      space.parameter_of.resize(space.literals.size(), found->second);
      space.starts.push_back(static_cast<Setting>(space.literals.size()));
      space.copies.push_back(0);
    }
    ++space.copies[found->second];
  }
  space.settings_of =
      model::Lists<Setting>::group(2 * std::size_t{space.variables}, [&](const auto& emit) {
        for (Setting s = 0; s < space.settings(); ++s) emit(space.literals[s].code, s);
      });
}

}  // namespace

std::optional<Space> make_space(const model::Problem& problem, std::span<const model::Pin> pins,
                                std::span<const Var> covered, unsigned strength,
                                const exec::Context& context) {
  context.control().begin("finding the fixed variables");
  cnf::Cnf cnf = cnf::encode_solutions(problem, pins, context.control());
  // Those are of bits that no clause has. Values are read from their own literals here.
  cnf.removals.clear();
  exec::Meter meter(context.control(), cnf::budget_of_a_call(context));
  const std::optional<cnf::Backbone> backbone = cnf::whole_backbone(cnf, context.executor(), meter);
  if (!backbone) return {};
  if (!backbone->complete) {
    throw OutOfReach(
        "the SAT solver cannot tell within its work budget which values are feasible. Try a larger "
        "--effort or a --timeout");
  }
  cnf.fix(backbone->literals);
  cnf::merge_equivalent(cnf, meter);

  Space space;
  const std::vector<Lit> images = images_of_variables(cnf, space.variables);
  const auto image = [&](Lit lit) { return Lit{images[lit.var()].code ^ (lit.code & 1)}; };
  for (const cnf::Clause& clause : cnf.clauses) {
    std::ranges::transform(clause, std::back_inserter(space.clauses.items), image);
    space.clauses.close();
  }
  space.occurrences = model::literal_occurrences(space.clauses, space.variables);
  for (Var v = 0; v < problem.variables; ++v) {
    const model::Value size = problem.measure.domain(v);
    for (model::Value a = 0; a < size; ++a)
      space.values.items.push_back(size == 1 ? Space::kAlways : image(cnf.values.literal(v, a)));
    space.values.close();
  }
  add_parameters(covered, space);
  space.asked_strength = strength;
  space.strength = std::min(strength, space.parameters());
  return space;
}

}  // namespace lovasz::cover
