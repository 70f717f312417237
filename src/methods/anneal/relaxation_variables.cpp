#include "methods/anneal/relaxation_variables.hpp"

#include "model/builder.hpp"

namespace lovasz::methods {
namespace {

using model::Domains;
using model::Lit;
using model::Tuple;
using model::Value;

/// The disjunction of a constraint's relation and one more position, its relaxation variable.
class RelaxedRelation final : public model::Relation {
 public:
  explicit RelaxedRelation(const std::shared_ptr<const model::Constraint>& constraint)
      : inner_(constraint, &constraint->relation()) {}

  // The state is the inner one followed by 0, or just 1 once the inner relation is violated.
  Verdict step(State& state, std::size_t position, std::size_t size, Value value) const override {
    if (position + 1 == size) return value == 1 ? Verdict::kSatisfied : Verdict::kViolated;
    if (position > 0 && state.back() == 1) return Verdict::kOpen;
    if (position > 0) state.pop_back();
    const Verdict verdict = inner_->step(state, position, size - 1, value);
    if (verdict == Verdict::kViolated) state.clear();
    state.push_back(verdict == Verdict::kViolated ? 1 : 0);
    return verdict == Verdict::kSatisfied ? verdict : Verdict::kOpen;
  }
  [[nodiscard]] bool violated(Tuple full) const override {
    return full.back() == 0 && inner_->violated(but_last(full));
  }
  [[nodiscard]] bool satisfied(Tuple tuple, Domains domains) const override {
    return tuple.back() == 1 || inner_->settled(but_last(tuple), but_last(domains));
  }
  [[nodiscard]] double violation_probability(Tuple tuple, Domains domains) const override {
    if (tuple.back() == 1) return 0;
    const double enforced = tuple.back() == 0 ? 1 : domains.back()->probability(0);
    return enforced * inner_->violation_probability(but_last(tuple), but_last(domains));
  }
  /// The steps of an annealing path are prepared without this charge.
  [[nodiscard]] double probability_work(Tuple /*tuple*/, Domains /*domains*/) const override {
    return 0;
  }
  void draw_violating(std::span<Value> tuple, Domains domains,
                      const model::Bits& bits) const override {
    inner_->draw_violating(but_last(tuple), but_last(domains), bits);
    tuple.back() = 0;
  }
  [[nodiscard]] std::optional<double> black_box_bound() const override {
    return inner_->black_box_bound();
  }

 private:
  template <class T>
  static std::span<T> but_last(std::span<T> all) {
    return all.first(all.size() - 1);
  }

  model::RelationPtr inner_;
};

/// An at-least constraint keeps its kind, and so its kernels, if the relaxation variable counts as
/// that many literals. Returns whether the constraint is such a one.
bool add_relaxed_bound(const model::Constraint& constraint, model::Var relaxation,
                       model::Problem& into) {
  auto sum = constraint.as_at_least();
  if (!sum || !into.measure.boolean() || sum->bound < 2 ||
      sum->bound > model::AtLeast::kMostRepeats)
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
      const auto& constraint = problem.others[c - problem.clauses.size()];
      relaxed->others.push_back(
          constraint->extended(std::make_shared<RelaxedRelation>(constraint), relaxation));
    }
  }
  return relaxed;
}

}  // namespace lovasz::methods
