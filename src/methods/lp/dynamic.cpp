#include "methods/lp/dynamic.hpp"

#include "lovasz/error.hpp"

namespace lovasz::methods {
namespace {

using Branch = CouplingTree::Branch;

bool agrees(std::span<const model::Pin> nogood, model::Row row, const model::Measure& measure) {
  return std::ranges::all_of(
      nogood, [&](model::Pin pin) { return row.get(measure, pin.var) == pin.value; });
}

/// Returns null if the values violate the side that has c.
const Branch* branch_for(const CouplingTree& tree, const CouplingTree::Node& node,
                         std::span<const model::Value> values) {
  const CouplingTree::Survivors survivors = tree.survivors(node, values);
  const auto found = std::ranges::lower_bound(node.branches, survivors, {}, &Branch::survivors);
  return found != node.branches.end() && found->survivors == survivors ? &*found : nullptr;
}

/// Draws `values` in proportion to their probability times the unknown of their branch.
const Branch* draw_branch(const CouplingTree& tree, const CouplingTree::Node& node,
                          std::span<const double> point, const model::Measure& measure,
                          exec::Random& random, std::vector<model::Value>& values,
                          WalkSteps enabled) {
  const auto unknown = [&](const Branch& b) { return point[static_cast<std::size_t>(b.column)]; };
  double most = 0;
  for (const Branch& branch : node.branches) most = std::max(most, unknown(branch));
  while (most > 0) {
    values.clear();
    for (const model::Pin pin : tree.nogoods[node.c]) {
      values.push_back(measure.draw(pin.var, random.bits()));
    }
    const Branch* branch = branch_for(tree, node, values);
    if (branch != nullptr && (!enabled.weigh_branches || random.flip(unknown(*branch) / most)))
      return branch;
  }
  return nullptr;
}

}  // namespace

// Truncation gets only a quarter of epsilon, since abandoned samples add to the reported error.
DynamicSampler::DynamicSampler(const model::ProblemPtr& problem,
                               std::span<const model::ConstraintId> added,
                               const exec::Context& context, WalkSteps enabled)
    : atoms_(problem, added, context),
      measure_(problem->measure),
      enabled_(enabled),
      steps_(atoms_.size() - atoms_.first_of_last) {
  if (context.options().exact)
    throw OutOfReach("lp only bounds its error, which " + context.exact_flag() + " forbids");
  const auto loss = [&](std::size_t i, TreeBudget& tree_budget) {
    CouplingTree tree(atoms_, atoms_.first_of_last + static_cast<std::uint32_t>(i), tree_budget);
    const double error = tree.truncated_mass / tree.program.column_range(tree.ratio).lower;
    if (error < steps_[i].error) steps_[i] = {std::move(tree), {}, error};
    return Interval{-error, 0};
  };
  const exec::Context alone = context.without_team();
  Bounds bounds;
  const Goal goal{context.max_tv_distance() / 4, 0, context.options().depth,
                  context.budget_unless_timeout(4e9)};
  deepen_count({"lp", steps_.size(), loss}, goal, alone, bounds).finish();
  counters_ = bounds.counters;

  context.control().begin("solving linear programs", steps_.size());
  TreeBudget::Pass pass{context, 0, false, exec::Meter::kUnlimited};
  context.executor().for_each(steps_.size(), [&](std::uint64_t i) {
    TreeBudget tree_budget(pass, 0);
    solve_program(steps_[i], tree_budget);
    context.control().advance(1);
  });
  counters_["lp.lp_solves"] = 2 * steps_.size();
  for (const SolvedTree& step : steps_) error_ += step.error;
  if (error_ > context.max_tv_distance()) {
    throw OutOfReach("lp cannot bound its total variation distance by so small an epsilon");
  }
}

// At a feasible point whose ratio is at least the true one, no solution is reached more often than
// it should be. So the distance is at most the mass that is lost, plus what the solver got wrong.
void DynamicSampler::solve_program(SolvedTree& solved, TreeBudget& tree_budget) {
  CouplingTree& tree = solved.tree.value();
  LinearProgram::Extreme most = std::move(tree.program.extremes(tree.ratio, tree_budget)[1]);
  solved.point = std::move(most.point);
  for (std::size_t j = 0; j < solved.point.size(); ++j) {
    const Interval range = tree.program.column_range(static_cast<LinearProgram::Column>(j));
    solved.point[j] = std::clamp(solved.point[j], range.lower, range.upper);
  }
  const double shortfall =
      std::max(0.0, most.bound - solved.point[static_cast<std::size_t>(tree.ratio)]);
  const double missed = (tree.program.residual(solved.point) + 1e-11) * tree.node_mass;
  solved.error += (2 * shortfall + 8 * missed) / tree.program.column_range(tree.ratio).lower;
  tree.program = {};
}

bool DynamicSampler::update(model::Row row, exec::Random& random, std::uint64_t& walks) const {
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    if (!agrees(atoms_.nogoods[atoms_.first_of_last + i], row, measure_)) continue;
    ++walks;
    if (!walk(steps_[i], row, random)) return false;
  }
  return true;
}

// A pinned variable is never read again, so τ is written as it grows.
bool DynamicSampler::walk(const SolvedTree& solved, model::Row row, exec::Random& random) const {
  const CouplingTree& tree = solved.tree.value();
  const auto unknown = [&](LinearProgram::Column j) {
    return solved.point[static_cast<std::size_t>(j)];
  };
  std::vector<model::Value> values;
  for (std::uint32_t at = 0; at != CouplingTree::kCoupled;) {
    const CouplingTree::Node& node = tree.nodes[at];
    const CouplingTree::Nogood& c = tree.nogoods[node.c];
    const bool fails = node.in_f ? agrees(c, row, measure_)
                                 : random.uniform() * unknown(node.without) >= unknown(node.with);
    if (!fails) {
      at = node.if_holds;
      continue;
    }
    const Branch* branch = nullptr;
    if (node.in_f) {
      branch = draw_branch(tree, node, solved.point, measure_, random, values, enabled_);
    } else {
      values.clear();
      for (const model::Pin pin : c) values.push_back(row.get(measure_, pin.var));
      branch = branch_for(tree, node, values);
    }
    if (branch == nullptr) return false;
    for (std::size_t i = 0; i < c.size(); ++i) {
      row.set(measure_, c[i].var, node.in_f ? values[i] : c[i].value);
    }
    at = branch->node;
  }
  return true;
}

}  // namespace lovasz::methods
