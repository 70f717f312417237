#include "methods/tree/potential.hpp"

#include <map>
#include <numbers>
#include <set>

#include "lovasz/error.hpp"

namespace lovasz::methods {
namespace {

/// The arcs of Definition 3.8. Variables keep their numbers, and constraints follow them.
class Arcs {
 public:
  using Nodes = std::set<std::uint32_t>;

  explicit Arcs(const model::Problem& problem)
      : problem_(problem), on_(model::incidence(problem)) {}

  [[nodiscard]] bool is_variable(std::uint32_t node) const { return node < problem_.variables; }

  /// Returns the heads of the arcs from `node`. No tree here has an arc between two constraints.
  [[nodiscard]] Nodes from(std::uint32_t node) const {
    if (!is_variable(node)) {
      Nodes near = around(around({node}));
      near.erase(node);
      return variables_of(near);
    }
    const Nodes own = constraints_on({node});
    Nodes heads = around(own);
    if (own.size() == 1) heads.erase(*own.begin());
    heads.merge(variables_of(own));
    return heads;
  }

 private:
  /// The constraints at distance 0 or 1 from these.
  [[nodiscard]] Nodes around(const Nodes& constraints) const {
    return constraints_on(variables_of(constraints));
  }
  [[nodiscard]] Nodes constraints_on(const Nodes& variables) const {
    Nodes found;
    for (const model::Var v : variables) {
      for (const model::ConstraintId c : on_[v]) found.insert(problem_.variables + c);
    }
    return found;
  }
  [[nodiscard]] Nodes variables_of(const Nodes& constraints) const {
    Nodes found;
    for (const std::uint32_t node : constraints) {
      for (const model::Lit lit : problem_.scope(node - problem_.variables))
        found.insert(lit.var());
    }
    return found;
  }

  const model::Problem& problem_;
  model::Lists<model::ConstraintId> on_;
};

/// With L = 2 a tree weighs at most 2 Delta. Its root is a variable, so it has one constraint at
/// most, and one with none adds only a constant to F.
class TwoThreeTrees {
 public:
  TwoThreeTrees(const LocalUniformity& uniformity, double zone, const exec::Context& context)
      : arcs_(*uniformity.problem),
        degree_(uniformity.degree),
        zone_(zone),
        meter_(context.control(), context.budget(1e9)) {}

  /// For each constraint, the sum over its trees of zone^(variables other than the root).
  void add_rooted_at(model::Var root, std::map<std::uint32_t, double>& sums) {
    std::set<Arcs::Nodes> layer{{root}};
    for (std::size_t size = 1; size <= degree_; ++size) {
      std::set<Arcs::Nodes> next;
      for (const Arcs::Nodes& tree : layer) grow(tree, size < degree_, next);
      layer = std::move(next);
      for (const Arcs::Nodes& tree : layer) {
        if (!arcs_.is_variable(*tree.rbegin())) sums[*tree.rbegin()] += std::pow(zone_, size - 1);
      }
    }
  }

 private:
  /// Adds one node in every way. The last node to be added must leave the tree a constraint.
  void grow(const Arcs::Nodes& tree, bool room, std::set<Arcs::Nodes>& out) {
    const bool has_constraint = !arcs_.is_variable(*tree.rbegin());
    for (const std::uint32_t tail : tree) {
      const auto [known, fresh] = heads_.try_emplace(tail);
      if (fresh) known->second = arcs_.from(tail);
      meter_.spend(100 * tree.size() * known->second.size());
      if (meter_.exhausted()) {
        throw OutOfReach("the formula has too many {2,3}-trees for --guide paper; leave that out");
      }
      for (const std::uint32_t head : known->second) {
        if (arcs_.is_variable(head) ? !has_constraint && !room : has_constraint) continue;
        Arcs::Nodes larger = tree;
        if (larger.insert(head).second) out.insert(std::move(larger));
      }
    }
  }

  Arcs arcs_;
  std::size_t degree_;
  double zone_;
  exec::Meter meter_;
  std::map<std::uint32_t, Arcs::Nodes> heads_;
};

}  // namespace

Potential::Potential(const LocalUniformity& uniformity, const exec::Context& context) {
  const model::Problem& problem = *uniformity.problem;
  const double alpha = uniformity.setting.thresholds.alpha;
  const double q = problem.measure.max_domain();
  // This is eta of equation (6). The zone of indecision, q eta, is a probability, so 1 caps it.
  const double eta = std::pow(std::max(0.0, 1 - std::numbers::e * alpha * q),
                              -static_cast<double>(uniformity.degree)) -
                     1;
  TwoThreeTrees trees(uniformity, std::min(1.0, q * eta), context);
  std::map<std::uint32_t, double> sums;
  for (model::Var v = 0; v < problem.variables; ++v) trees.add_rooted_at(v, sums);
  for (const auto& [node, sum] : sums) terms_.emplace_back(node - problem.variables, sum);
}

double Potential::operator()(const Freezing& state, TreeBudget& tree_budget) const {
  tree_budget.spend(terms_.size());
  double sum = 0;
  for (const auto& [c, coefficient] : terms_) sum += coefficient * state.probability(c);
  return sum;
}

}  // namespace lovasz::methods
