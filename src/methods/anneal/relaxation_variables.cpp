#include "methods/anneal/relaxation_variables.hpp"

#include "model/builder.hpp"

namespace lovasz::methods {
namespace {

using model::Lit;
using model::Measure;
using model::Value;
using model::Values;

/// The disjunction of a constraint of any kind and its Boolean relaxation variable.
class RelaxedConstraint final : public model::Constraint {
 public:
  RelaxedConstraint(std::shared_ptr<const Constraint> inner, model::Var relaxation)
      : Constraint(extended_scope(inner->scope(), relaxation)),
        inner_(std::move(inner)),
        relaxation_(relaxation) {}

  [[nodiscard]] bool violated(std::span<const Value> tuple) const override {
    return tuple.back() == 0 && inner_->violated(tuple.first(tuple.size() - 1));
  }
  [[nodiscard]] bool satisfied(Values pins, const Measure& measure) const override {
    return pins[relaxation_] == 1 || inner_->satisfied(pins, measure);
  }
  [[nodiscard]] double violation_probability(Values pins, const Measure& measure) const override {
    if (pins[relaxation_] == 1) return 0;
    const double enforced = pins[relaxation_] == 0 ? 1 : measure.probability(relaxation_, 0);
    return enforced * inner_->violation_probability(pins, measure);
  }
  void draw_violating(Values pins, const Measure& measure, const model::Bits& bits,
                      std::span<Value> tuple) const override {
    inner_->draw_violating(pins, measure, bits, tuple.first(tuple.size() - 1));
    tuple.back() = 0;
  }
  [[nodiscard]] std::shared_ptr<const Constraint> restricted(
      Values pins, const Measure& measure, std::span<const model::Var> rename) const override {
    auto rest = inner_->restricted(pins, measure, rename);
    if (pins[relaxation_] == 0) return rest;
    return std::make_shared<RelaxedConstraint>(std::move(rest), rename[relaxation_]);
  }
  [[nodiscard]] std::optional<double> black_box_bound() const override {
    return inner_->black_box_bound();
  }

 private:
  static std::vector<Lit> extended_scope(std::span<const Lit> scope, model::Var relaxation) {
    std::vector<Lit> longer(scope.begin(), scope.end());
    longer.push_back(Lit::of(relaxation));
    return longer;
  }

  std::shared_ptr<const Constraint> inner_;
  model::Var relaxation_;
};

/// An at-least constraint keeps its kind, and so its kernels, if the relaxation variable counts as
/// that many literals. Returns whether the constraint is such a one.
bool add_relaxed_bound(const model::Constraint& constraint, model::Var relaxation,
                       model::Problem& into) {
  auto sum = model::Sum::as_at_least(constraint);
  if (!sum || !into.measure.boolean() || sum->bound < 2 || sum->bound > model::Sum::kMostRepeats)
    return false;
  sum->literals.insert(sum->literals.end(), static_cast<std::size_t>(sum->bound),
                       Lit::of(relaxation));
  model::add_at_least(into, sum->bound, sum->literals);
  return true;
}

}  // namespace

model::ProblemPtr with_relaxation_variables(const model::Problem& problem,
                                            const mpq_class& probability) {
  auto relaxed = std::make_shared<model::Problem>();
  relaxed->variables = problem.variables + problem.constraints();
  relaxed->measure = problem.measure;
  const auto bias = std::make_shared<model::Domain>(
      model::Domain::boolean().labels(), std::vector<mpq_class>{1 - probability, probability});
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    const model::Var relaxation = problem.variables + c;
    relaxed->measure.set_domain(relaxation, bias);
    if (problem.is_clause(c)) {
      for (const Lit lit : problem.clauses[c]) relaxed->clauses.items.push_back(lit);
      relaxed->clauses.push(std::array{Lit::of(relaxation)});
    } else if (!add_relaxed_bound(problem.other(c), relaxation, *relaxed)) {
      relaxed->others.push_back(std::make_shared<RelaxedConstraint>(
          problem.others[c - problem.clauses.size()], relaxation));
    }
  }
  return relaxed;
}

}  // namespace lovasz::methods
