#include "lemma/local_count.hpp"

#include <algorithm>
#include <bit>

#include "model/queries.hpp"
#include "model/union_find.hpp"

namespace lovasz::lemma {
namespace {

using model::ConstraintId;
using model::Var;

constexpr std::size_t kMaxDepth = 400;

/// Each unset variable with the position of each constraint that has it, by variable.
std::vector<std::pair<Var, std::uint32_t>> occurrences(
    const model::Problem& problem, const model::Pinning& pins,
    const LocalCounter::Constraints& constraints) {
  std::vector<std::pair<Var, std::uint32_t>> found;
  found.reserve(8 * constraints.size());
  for (std::uint32_t i = 0; i < constraints.size(); ++i) {
    for (const model::Lit lit : problem.scope(constraints[i])) {
      if (pins.unset(lit.var())) found.emplace_back(lit.var(), i);
    }
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace

std::optional<std::vector<long double>> LocalCounter::masses(const Constraints& constraints, Var v,
                                                             std::uint64_t budget) {
  budget_left_ = budget;
  memo_.clear();
  std::vector<long double> result;
  result.reserve(static_cast<std::size_t>(problem_.measure.domain(v)));
  for (model::Value a = 0; a < problem_.measure.domain(v); ++a) {
    result.push_back(mass_of_value(constraints, v, a));
  }
  if (budget_left_ == 0) return {};
  return result;
}

std::optional<long double> LocalCounter::holds(const Constraints& constraints,
                                               std::uint64_t budget) {
  budget_left_ = budget;
  memo_.clear();
  const long double result = all_hold(constraints);
  if (budget_left_ == 0) return {};
  return result;
}

/// Returns false once the budget is spent. Every probability computed after that is invalid.
bool LocalCounter::spend(std::size_t work) {
  meter_.spend(work);
  budget_left_ =
      depth_ > kMaxDepth ? 0 : budget_left_ - std::min<std::uint64_t>(budget_left_, work);
  return budget_left_ != 0;
}

long double LocalCounter::mass_of_value(const Constraints& constraints, Var v, model::Value value) {
  const std::size_t mark = pins_.mark();
  pins_.pin(v, value);
  ++depth_;
  spend(1);
  const long double mass = problem_.measure.probability(v, value) * all_hold(constraints);
  --depth_;
  pins_.undo(mark);
  return mass;
}

long double LocalCounter::all_hold(const Constraints& constraints) {
  Constraints open;
  open.reserve(constraints.size());
  for (const ConstraintId c : constraints) {
    if (!spend(8 * problem_.scope(c).size())) return 0;
    if (model::refuted(problem_, c, pins_.values())) return 0;
    if (!model::satisfied(problem_, c, pins_.values())) open.push_back(c);
  }
  if (open.size() <= 1) return open.empty() ? 1 : connected_hold(open);
  if (are_few_rare_clauses(open)) return by_inclusion_exclusion(open);

  model::UnionFind sets(open.size());
  const auto links = occurrences(problem_, pins_, open);
  for (std::size_t i = 1; i < links.size(); ++i) {
    if (links[i].first == links[i - 1].first)
      sets.join(sets.find(links[i].second), links[i - 1].second);
  }
  std::vector<Constraints> groups(open.size());
  for (std::uint32_t i = 0; i < open.size(); ++i) groups[sets.find(i)].push_back(open[i]);
  long double result = 1;
  for (const Constraints& group : groups) {
    if (!group.empty() && result != 0) result *= connected_hold(group);
  }
  return result;
}

/// They then hold with a probability of a half or more, so that their terms hardly cancel.
bool LocalCounter::are_few_rare_clauses(std::span<const ConstraintId> constraints) const {
  if (constraints.size() > kMostRareClauses) return false;
  double violations = 0;
  for (const ConstraintId c : constraints) {
    if (!problem_.is_clause(c)) return false;
    violations += model::violation_probability(problem_, c, pins_.values());
  }
  return violations <= 0.5;
}

long double LocalCounter::by_inclusion_exclusion(std::span<const ConstraintId> clauses) {
  const auto for_each_unset = [&](const auto& visit) {
    for (std::size_t i = 0; i < clauses.size(); ++i) {
      for (const model::Lit lit : problem_.scope(clauses[i])) {
        if (pins_.unset(lit.var())) visit(i, sharing_[lit.var() % sharing_.size()]);
      }
    }
  };
  RareClauses rare{clauses};
  for_each_unset([](std::size_t i, Subset& sharing) { sharing |= static_cast<Subset>(1U << i); });
  for_each_unset([&](std::size_t i, Subset sharing) { rare.neighbours[i] |= sharing; });
  for_each_unset([](std::size_t /*i*/, Subset& sharing) { sharing = 0; });
  return subset_holds(rare, (1U << clauses.size()) - 1);
}

/// A component holds if its other clauses do, unless the one with most neighbours is violated too.
long double LocalCounter::subset_holds(const RareClauses& rare, unsigned subset) {
  if (subset == 0 || budget_left_ == 0) return 1;
  unsigned component = subset & (0 - subset);
  std::size_t chosen = 0;
  int most = -1;
  for (unsigned seen = 0; seen != component;) {
    const auto i = static_cast<std::size_t>(std::countr_zero(component ^ seen));
    const unsigned near = rare.neighbours[i] & subset;
    seen |= 1U << i;
    component |= near;
    if (std::popcount(near) <= most) continue;
    most = std::popcount(near);
    chosen = i;
  }
  const long double outside = subset_holds(rare, subset ^ component);
  const unsigned others = component ^ 1U << chosen;
  const long double others_hold = subset_holds(rare, others);

  const auto scope = problem_.scope(rare.clauses[chosen]);
  spend(scope.size());
  if (std::ranges::any_of(scope, [&](model::Lit lit) { return pins_[lit.var()] == lit.value(); }))
    return outside * others_hold;
  const std::size_t mark = pins_.mark();
  long double violated = 1;
  for (const model::Lit lit : scope) {
    if (!pins_.unset(lit.var())) continue;
    if (others != 0) pins_.pin(lit.var(), (~lit).value());
    violated *= problem_.measure.probability(lit.var(), (~lit).value());
  }
  violated *= subset_holds(rare, others);
  pins_.undo(mark);
  return outside * (others_hold - violated);
}

long double LocalCounter::connected_hold(const Constraints& constraints) {
  const ConstraintId first = constraints.front();
  if (constraints.size() == 1 &&
      (problem_.is_clause(first) || !problem_.other(first).black_box_bound())) {
    // Near 1, the complement would lose its digits, so then the constraint is branched on.
    const double p = model::violation_probability(problem_, first, pins_.values());
    if (p <= 0.5) return 1 - static_cast<long double>(p);
  }
  if (are_few_rare_clauses(constraints)) return by_inclusion_exclusion(constraints);
  std::vector<std::int64_t> key;
  for (const ConstraintId c : constraints) {
    key.push_back(c);
    for (const model::Lit lit : problem_.scope(c)) key.push_back(pins_[lit.var()]);
  }
  if (const auto known = memo_.find(key); known != memo_.end()) return known->second;
  const Var v = branching_variable(constraints);
  long double result = 0;
  for (model::Value a = 0; a < problem_.measure.domain(v); ++a)
    result += mass_of_value(constraints, v, a);
  memo_.emplace(std::move(key), result);
  return result;
}

/// Prefers the variables of many, and of nearly decided, constraints.
Var LocalCounter::branching_variable(const Constraints& constraints) const {
  const auto links = occurrences(problem_, pins_, constraints);
  std::vector<std::uint32_t> unset(constraints.size());
  for (const auto& link : links) ++unset[link.second];
  Var best = model::kNoVar;
  double best_score = 0;
  double score = 0;
  for (std::size_t i = 0; i < links.size(); ++i) {
    const auto [v, position] = links[i];
    if (unset[position] == 1) return v;
    if (i > 0 && links[i - 1].first != v) score = 0;
    score += 1 + 1.0 / unset[position];
    if (score > best_score) {
      best = v;
      best_score = score;
    }
  }
  return best;
}

std::vector<double> scaled_to_doubles(std::span<const long double> masses) {
  const long double largest = std::ranges::max(masses);
  std::vector<double> scaled;
  scaled.reserve(masses.size());
  for (const long double mass : masses) {
    scaled.push_back(mass > 0 ? static_cast<double>(mass / largest) : 0);
  }
  return scaled;
}

}  // namespace lovasz::lemma
