#include "methods/lp/coupling.hpp"

#include <bit>
#include <set>

#include "lovasz/error.hpp"
#include "model/queries.hpp"

namespace lovasz::methods {
namespace {

using Ids = std::vector<std::uint32_t>;
using Nogood = CouplingTree::Nogood;
using Survivors = CouplingTree::Survivors;

/// The value that a nogood has for a variable, or kUnset.
model::Value value_in(const Nogood& nogood, model::Var v) {
  const auto found = std::ranges::lower_bound(nogood, v, {}, &model::Pin::var);
  return found != nogood.end() && found->var == v ? found->value : model::kUnset;
}

Ids sorted_ids(Ids ids) {
  model::sort_unique(ids);
  return ids;
}

class TreeBuilder {
 public:
  TreeBuilder(CouplingTree& tree, const Atoms& atoms, std::uint32_t c0, TreeBudget& tree_budget)
      : tree_(tree),
        atoms_(atoms),
        problem_(*atoms.certified->problem),
        c0_(c0),
        tree_budget_(tree_budget) {}

  void build() {
    const Ids root{unpinned(c0_)};
    const double violation_bound = lemma::probability_of(atoms_.hazard(c0_)) * lemma::kRoundUp;
    const TouchedAtoms nothing = touched_atoms({});
    columns_[{nothing.id, {}}] = tree_.program.add_column({1, 1});
    columns_[{nothing.id, root}] = tree_.ratio = tree_.program.add_column({1 - violation_bound, 1});
    couple(nothing, {Ids{}, root}, {}, 1, 0);
  }

 private:
  /// The atoms that have a pinned variable. The others are in both formulas.
  struct TouchedAtoms {
    Ids atoms;
    std::size_t id;
    /// Bounds Z / Z0 for every formula that contains all the untouched atoms.
    double inflation;
  };
  /// The pinned constraints of E and of F.
  using Sides = std::array<Ids, 2>;

  /// Algorithm 1. Returns the first node of a chain in which each constraint holds in turn.
  std::uint32_t couple(const TouchedAtoms& before, Sides sides, const Ids& witness, double weight,
                       std::size_t depth) {
    const auto first = static_cast<std::uint32_t>(tree_.nodes.size());
    std::uint32_t last = CouplingTree::kCoupled;
    while (sides[0] != sides[1]) {
      require_small(tree_.program, "lp");
      const bool in_f = !std::ranges::includes(sides[0], sides[1]);
      const Ids& has = sides[in_f ? 1 : 0];
      Ids& lacks = sides[in_f ? 0 : 1];
      const std::uint32_t c = *std::ranges::find_if(
          has, [&](std::uint32_t d) { return !std::ranges::binary_search(lacks, d); });
      Ids joined = lacks;
      joined.insert(std::ranges::upper_bound(joined, c), c);

      const auto index = static_cast<std::uint32_t>(tree_.nodes.size());
      if (last != CouplingTree::kCoupled) tree_.nodes[last].if_holds = index;
      tree_.nodes.emplace_back();
      CouplingTree::Node node{c, in_f};
      node.without = column(before, lacks);
      node.with = column(before, joined);
      split(node, before, sides, join(witness, c), weight, depth);
      tree_.nodes[last = index] = std::move(node);
      lacks = std::move(joined);
    }
    return last == CouplingTree::kCoupled ? last : first;
  }

  /// Adds the children in which c fails, and the rows of items II and IV of Definition 4.8.
  void split(CouplingTree::Node& node, const TouchedAtoms& before, const Sides& sides,
             const Ids& witness, double weight, std::size_t depth) {
    constexpr std::size_t kDeepest = 200;
    const Nogood c = tree_.nogoods[node.c];
    const Ids fresh = untouched_on(c, before);
    Ids touched = before.atoms;
    touched.insert(touched.end(), fresh.begin(), fresh.end());
    const TouchedAtoms after = touched_atoms(sorted_ids(std::move(touched)));
    std::vector<model::Value> falsifying;
    double p = 1;
    for (const auto [v, value] : c) {
      falsifying.push_back(value);
      p *= problem_.measure.probability(v, value);
    }
    p = std::max(p, model::kLeastProbability);
    tree_.node_mass += weight * after.inflation;
    const std::array<LinearProgram::Term, 2> difference{{{node.without, 1}, {node.with, -1}}};
    const bool too_deep = witness.size() > tree_budget_.depth() || depth > kDeepest;
    if (tree_budget_.truncates(weight * p * after.inflation, too_deep)) {
      tree_.truncated_mass += weight * p * after.inflation * before.inflation;
      if (!is_new(0, node.without, node.c)) return;
      tree_.program.add_row(difference, {0, p * after.inflation});
      return tree_budget_.note(TreeBudget::kOverflowConstraints);
    }

    const std::size_t has = node.in_f ? 1 : 0;
    const Sides all{with_atoms(sides[0], fresh), with_atoms(sides[1], fresh)};
    const std::optional<Ids> failed = pinned(all[1 - has], c, falsifying);
    if (is_new(1, node.without, node.c)) {
      std::vector<LinearProgram::Term> row(difference.begin(), difference.end());
      if (failed) row.push_back({column(after, *failed), -p});
      tree_.program.add_row(row, {0, 0});
    }
    if (!failed) return;

    std::ranges::copy_if(all[has], std::back_inserter(node.neighbours), [&](std::uint32_t d) {
      return std::ranges::any_of(
          c, [&](model::Pin pin) { return value_in(tree_.nogoods[d], pin.var) != model::kUnset; });
    });
    std::vector<LinearProgram::Term> row{{column(before, sides[has]), -1}};
    for (const auto& [survivors, group] : group_assignments(c, node.neighbours)) {
      Sides next;
      const std::optional<Ids> rest = pinned(all[has], c, group.example);
      if (!rest) continue;
      next[has] = *rest;
      next[1 - has] = *failed;
      const auto mass = static_cast<double>(group.mass);
      row.push_back({column(after, *rest), mass});
      node.branches.push_back({survivors, row.back().column,
                               couple(after, next, witness, weight * p * mass, depth + 1)});
    }
    if (is_new(2, row.front().column, node.c)) tree_.program.add_row(row, {0, 0});
  }

  struct AssignmentGroup {
    long double mass = 0;
    std::vector<model::Value> example;
  };

  /// The assignments of c's variables, merged by the neighbours that survive them.
  std::map<Survivors, AssignmentGroup> group_assignments(const Nogood& c, const Ids& neighbours) {
    constexpr std::size_t kMostGroups = 1 << 17;
    std::map<Survivors, AssignmentGroup> found{{Survivors(neighbours.size(), true), {1, {}}}};
    for (const model::Pin pin : c) {
      std::map<Survivors, AssignmentGroup> by_value;
      for (model::Value a = 0; a < problem_.measure.domain(pin.var); ++a) {
        Survivors left;
        for (const std::uint32_t d : neighbours) {
          const model::Value wanted = value_in(tree_.nogoods[d], pin.var);
          left.push_back(wanted == a || wanted == model::kUnset);
        }
        tree_budget_.spend(10 * neighbours.size() + 20);
        const double p = problem_.measure.probability(pin.var, a);
        if (p > 0) by_value.try_emplace(left, AssignmentGroup{0, {a}}).first->second.mass += p;
      }
      found = common_refinement(found, by_value);
      if (found.size() > kMostGroups) {
        throw OutOfReach("lp meets a constraint with too many neighbours");
      }
    }
    return found;
  }

  std::map<Survivors, AssignmentGroup> common_refinement(
      const std::map<Survivors, AssignmentGroup>& so_far,
      const std::map<Survivors, AssignmentGroup>& by_value) {
    std::map<Survivors, AssignmentGroup> both;
    for (const auto& [survivors, group] : so_far) {
      tree_budget_.spend(by_value.size() * (20 * survivors.size() + 50));
      for (const auto& [left, value] : by_value) {
        Survivors common = survivors;
        for (std::size_t i = 0; i < common.size(); ++i) common[i] = common[i] && left[i];
        const auto [merged, is_first] = both.try_emplace(common, AssignmentGroup{0, group.example});
        if (is_first) merged->second.example.push_back(value.example.front());
        merged->second.mass += group.mass * value.mass;
      }
    }
    return both;
  }

  /// Simplifies a side by giving c's variables these values. Returns nothing if they violate it.
  std::optional<Ids> pinned(const Ids& side, const Nogood& c,
                            std::span<const model::Value> values) {
    Ids left;
    for (const std::uint32_t d : side) {
      tree_budget_.spend(10 * tree_.nogoods[d].size() + 20);
      Nogood rest;
      bool survives = true;
      for (const model::Pin pin : tree_.nogoods[d]) {
        const auto at = std::ranges::lower_bound(c, pin.var, {}, &model::Pin::var);
        if (at == c.end() || at->var != pin.var) {
          rest.push_back(pin);
        } else if (values[static_cast<std::size_t>(at - c.begin())] != pin.value) {
          survives = false;
        }
      }
      if (survives && rest.empty()) return {};
      if (survives) left.push_back(number(std::move(rest), origins_[d]));
    }
    return sorted_ids(std::move(left));
  }

  [[nodiscard]] Ids untouched_on(const Nogood& c, const TouchedAtoms& before) const {
    Ids found;
    for (const model::Pin pin : c) {
      tree_budget_.spend(4 * atoms_.on[pin.var].size());
      for (const std::uint32_t atom : atoms_.on[pin.var]) {
        if (atom < c0_ && !std::ranges::binary_search(before.atoms, atom)) found.push_back(atom);
      }
    }
    return sorted_ids(std::move(found));
  }

  Ids with_atoms(Ids side, const Ids& atoms) {
    for (const std::uint32_t atom : atoms) side.push_back(unpinned(atom));
    return sorted_ids(std::move(side));
  }

  /// Equation (5): the witness grows by a constraint that shares no variable with it.
  [[nodiscard]] Ids join(Ids witness, std::uint32_t c) const {
    const auto meets = [&](std::uint32_t atom) {
      return std::ranges::any_of(atoms_.nogoods[atom], [&](model::Pin pin) {
        return std::ranges::binary_search(atoms_.nogoods[origins_[c]], pin.var, {},
                                          &model::Pin::var);
      });
    };
    if (std::ranges::none_of(witness, meets)) witness.push_back(origins_[c]);
    return witness;
  }

  TouchedAtoms touched_atoms(Ids atoms) {
    std::uint64_t hazards = 0;
    for (std::size_t i = 0; i < atoms.size(); ++i) {
      const bool again = i > 0 && atoms_.parents[atoms[i]] == atoms_.parents[atoms[i - 1]];
      hazards += again ? 0 : atoms_.hazard(atoms[i]);
    }
    tree_budget_.spend(4 * atoms.size() + 200);
    // Rounding up to a coarse step makes more programs equal, and those are solved only once.
    const std::uint64_t step = std::bit_floor(hazards / 8 + 1);
    const double inflation = lemma::inflation((hazards + step - 1) / step * step) * lemma::kRoundUp;
    const std::size_t id = touched_ids_.try_emplace(atoms, touched_ids_.size()).first->second;
    return {std::move(atoms), id, std::min(inflation, 1e30)};
  }

  std::uint32_t unpinned(std::uint32_t atom) {
    return number({atoms_.nogoods[atom].begin(), atoms_.nogoods[atom].end()}, atom);
  }
  std::uint32_t number(Nogood nogood, std::uint32_t origin) {
    const auto [known, is_first] = numbers_.try_emplace(nogood, origins_.size());
    if (is_first) {
      tree_.nogoods.push_back(std::move(nogood));
      origins_.push_back(origin);
    }
    return known->second;
  }
  LinearProgram::Column column(const TouchedAtoms& touched, const Ids& side) {
    const auto [known, is_first] = columns_.try_emplace({touched.id, side});
    if (is_first) known->second = tree_.program.add_column({0, touched.inflation});
    return known->second;
  }
  bool is_new(int row_type, LinearProgram::Column column, std::uint32_t c) {
    return rows_.emplace(row_type, column, c).second;
  }

  CouplingTree& tree_;
  const Atoms& atoms_;
  const model::Problem& problem_;
  std::uint32_t c0_;
  TreeBudget& tree_budget_;
  std::map<Nogood, std::uint32_t> numbers_;
  /// An atom that each pinned constraint comes from.
  Ids origins_;
  std::map<Ids, std::size_t> touched_ids_;
  std::map<std::pair<std::size_t, Ids>, LinearProgram::Column> columns_;
  std::set<std::tuple<int, LinearProgram::Column, std::uint32_t>> rows_;
};

}  // namespace

CouplingTree::CouplingTree(const Atoms& atoms, std::uint32_t c0, TreeBudget& tree_budget) {
  TreeBuilder(*this, atoms, c0, tree_budget).build();
}

Survivors CouplingTree::survivors(const Node& node, std::span<const model::Value> values) const {
  const Nogood& c = nogoods[node.c];
  Survivors left(node.neighbours.size(), true);
  for (std::size_t d = 0; d < left.size(); ++d) {
    for (std::size_t i = 0; i < c.size() && left[d]; ++i) {
      const model::Value wanted = value_in(nogoods[node.neighbours[d]], c[i].var);
      left[d] = wanted == model::kUnset || wanted == values[i];
    }
  }
  return left;
}

}  // namespace lovasz::methods
