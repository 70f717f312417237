#include "model/rewrite.hpp"

#include <algorithm>
#include <map>

#include "model/nogoods.hpp"
#include "model/relations/colouring.hpp"
#include "model/relations/sum.hpp"

namespace lovasz::model {
namespace {

/// A constraint on at most so many variables may be written pair by pair.
constexpr std::size_t kMostPairedVariables = 64;

std::shared_ptr<Problem> without_other_constraints(const Problem& problem) {
  auto copy = std::make_shared<Problem>();
  copy->variables = problem.variables;
  copy->measure = problem.measure;
  copy->clauses = problem.clauses;
  return copy;
}

bool add_bound(const std::shared_ptr<const Constraint>& constraint, Problem& into) {
  const auto sum = constraint->as_at_least();
  if (!sum) return false;
  const std::vector<Lit>& lits = sum->literals;
  if (sum->bound == 1) {
    into.add_clause(lits);
  } else if (sum->bound + 1 == std::ssize(lits) && lits.size() <= kMostPairedVariables) {
    for (std::size_t i = 0; i < lits.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) into.add_clause(std::array{lits[j], lits[i]});
    }
  } else if (sum->bound != 0) {
    into.others.push_back(constraint);
  }
  return true;
}

bool add_two_bounds(const Constraint& constraint, Problem& into) {
  if (!constraint.is(Form::kSum)) return false;
  const LinearForm form = constraint.relation().as_sum().value();
  const auto between = [&](std::int64_t least, std::int64_t most) {
    return std::make_shared<Constraint>(
        std::make_shared<Sum>(form.terms, least, most, true),
        std::vector(constraint.scope().begin(), constraint.scope().end()), constraint.positions());
  };
  return form.inside && add_bound(between(form.least, Sum::kLargest), into) &&
         add_bound(between(-Sum::kLargest, form.most), into);
}

bool add_nogoods(const Problem& problem, ConstraintId c, Problem& into) {
  constexpr std::size_t kMostEnumerated = 6;
  if (problem.scope(c).size() > kMostEnumerated && !problem.other(c).is(Form::kNotAllEqual))
    return false;
  for_each_nogood(problem, c, [&](std::span<const Pin> nogood) {
    for (const Pin pin : nogood) into.clauses.items.push_back(Lit::of(pin.var, pin.value == 0));
    into.clauses.close();
  });
  return true;
}

/// Writes constraints as edges, whose ends are variables or constant colours.
class EdgeWriter {
 public:
  explicit EdgeWriter(const Problem& problem)
      : colours_(problem.measure.domain(0)), result_(without_other_constraints(problem)) {}

  bool add(const std::shared_ptr<const Constraint>& constraint) {
    const auto scope = constraint->scope();
    if (constraint->is(Form::kNotAllEqual)) {
      result_->others.push_back(constraint);
    } else if (constraint->black_box_bound()) {
      return false;
    } else if (scope.size() == 1) {
      for (Value a = 0; a < colours_; ++a) {
        if (constraint->violated({&a, 1})) forbid(scope[0], a);
      }
    } else if (constraint->is(Form::kAllDifferent)) {
      return add_pairs(scope, constraint->positions());
    } else {
      if (scope.size() != 2 || !is_inequality(*constraint)) return false;
      join(scope[0], scope[1]);
    }
    return true;
  }
  [[nodiscard]] ProblemPtr result() const { return result_; }

 private:
  void join(Lit a, Lit b) {
    result_->others.push_back(std::make_shared<Constraint>(edge_, std::vector{a, b}));
  }
  void forbid(Lit lit, Value colour) {
    result_->others.push_back(
        std::make_shared<Constraint>(edge_, std::vector{lit}, std::vector{kUnset, colour}));
  }

  bool add_pairs(std::span<const Lit> scope, std::vector<Value> constants) {
    std::erase(constants, kUnset);
    std::ranges::sort(constants);
    if (scope.size() > kMostPairedVariables ||
        std::ranges::adjacent_find(constants) != constants.end())
      return false;
    for (std::size_t i = 0; i < scope.size(); ++i) {
      for (const Lit earlier : scope.first(i)) join(earlier, scope[i]);
      for (const Value colour : constants) forbid(scope[i], colour);
    }
    return true;
  }

  bool is_inequality(const Constraint& constraint) {
    if (constraint.is_parity() || constraint.positions().size() != 2) return false;
    const auto [known, fresh] = inequalities_.try_emplace(&constraint.relation(), true);
    for (Value a = 0; a < colours_ && fresh && known->second; ++a) {
      for (Value b = 0; b < colours_ && known->second; ++b)
        known->second = constraint.violated(std::array{a, b}) == (a == b);
    }
    return known->second;
  }

  Value colours_;
  std::shared_ptr<Problem> result_;
  RelationPtr edge_ = std::make_shared<NotAllEqual>();
  std::map<const Relation*, bool> inequalities_;
};

}  // namespace

ProblemPtr as_clauses_and_bounds(const ProblemPtr& problem) {
  if (!problem->measure.binary() || problem->has_black_box()) return nullptr;
  if (problem->others.empty()) return problem;
  const auto result = without_other_constraints(*problem);
  for (ConstraintId c = problem->clauses.size(); c < problem->constraints(); ++c) {
    const auto& constraint = problem->others[c - problem->clauses.size()];
    if (!add_bound(constraint, *result) && !add_two_bounds(*constraint, *result) &&
        !add_nogoods(*problem, c, *result))
      return nullptr;
  }
  return result;
}

ProblemPtr as_colouring(const ProblemPtr& problem) {
  const Measure& measure = problem->measure;
  if (problem->clauses.size() != 0 || problem->variables == 0) return nullptr;
  for (Var v = 0; v < problem->variables; ++v) {
    if (!measure.of(v).uniform() || measure.domain(v) != measure.domain(0)) return nullptr;
  }
  const auto is_edge = [](const auto& c) { return c->is(Form::kNotAllEqual); };
  if (std::ranges::all_of(problem->others, is_edge)) return problem;
  EdgeWriter writer(*problem);
  const auto add = [&](const auto& constraint) { return writer.add(constraint); };
  return std::ranges::all_of(problem->others, add) ? writer.result() : nullptr;
}

}  // namespace lovasz::model
