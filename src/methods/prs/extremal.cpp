#include <algorithm>

#include "lovasz/error.hpp"
#include "methods/prs/prs.hpp"
#include "model/nogoods.hpp"
#include "model/queries.hpp"

namespace lovasz::methods {
namespace {

using model::ConstraintId;
using model::Pin;

/// Two constraints can both be violated exactly if some nogood of one agrees with one of the other.
class JointViolations {
 public:
  JointViolations(const model::Problem& problem, const exec::Context& context)
      : problem_(problem),
        pins_(problem.variables),
        meter_(context.control()),
        pair_budget_(context.budget(kPairBudget)) {}

  /// About the work of listing the nogoods of a constraint.
  [[nodiscard]] double listing_work(ConstraintId c) const {
    const auto width = static_cast<double>(problem_.scope(c).size());
    if (problem_.is_clause(c)) return width;
    if (problem_.other(c).is(model::Form::kNotAllEqual))
      return (10 + width) * problem_.measure.max_domain();
    double tuples = 1;
    for (const model::Lit lit : problem_.scope(c))
      tuples = std::min(tuples * problem_.measure.domain(lit.var()), model::kMostTuplesTried);
    return (10 + width) * tuples;
  }

  bool can_both_be_violated(ConstraintId c, ConstraintId d) {
    meter_.allow(pair_budget_);
    bool found = false;
    const auto try_nogood = [&](std::span<const Pin> nogood) {
      if (found) return;
      for (const Pin pin : nogood) pins_.pin(pin.var, pin.value);
      found = can_be_violated(d);
      pins_.undo(0);
    };
    if (!problem_.is_clause(c)) {
      model::for_each_nogood(problem_, c, try_nogood);
      return found;
    }
    falsifying_.clear();
    for (const model::Lit lit : problem_.clauses[c])
      falsifying_.push_back({lit.var(), 1 - lit.value()});
    try_nogood(falsifying_);
    return found;
  }

 private:
  /// One constraint is listed again for each nogood of the other, up to this work.
  static constexpr double kPairBudget = 1e8;

  bool can_be_violated(ConstraintId d) {
    meter_.spend(problem_.scope(d).size());
    if (model::satisfied(problem_, d, pins_.values())) return false;
    if (problem_.is_clause(d)) return true;
    if (meter_.exhausted()) throw OutOfReach("two constraints have too many tuples to compare");
    meter_.spend(exec::price_of(listing_work(d)));
    const auto agrees = [&](Pin pin) {
      return pins_.unset(pin.var) || pins_[pin.var] == pin.value;
    };
    bool found = false;
    model::for_each_nogood(problem_, d, [&](std::span<const Pin> nogood) {
      found = found || std::ranges::all_of(nogood, agrees);
    });
    return found;
  }

  const model::Problem& problem_;
  model::Pinning pins_;
  std::vector<Pin> falsifying_;
  exec::Meter meter_;
  std::uint64_t pair_budget_;
};

/// The next constraint past `after` that shares a variable with the first one, or 0 if there is
/// none.
ConstraintId neighbour_of_first(const model::Problem& problem, const std::vector<bool>& in_first,
                                ConstraintId after) {
  for (ConstraintId d = after + 1; d < problem.constraints(); ++d) {
    if (std::ranges::any_of(problem.scope(d), [&](model::Lit lit) { return in_first[lit.var()]; }))
      return d;
  }
  return 0;
}

}  // namespace

exec::Resumable<bool> is_extremal(model::ProblemPtr problem, const exec::Context& context) {
  constexpr double kStepWork = 1e4;
  if (problem->constraints() < 2) co_return true;
  co_yield problem->literals() / 4;
  JointViolations joint(*problem, context);

  // Most formulas fail on their first constraint, and that needs no index of the whole formula.
  std::vector<bool> in_first(problem->variables);
  for (const model::Lit lit : problem->scope(0)) in_first[lit.var()] = true;
  for (ConstraintId d = 0; (d = neighbour_of_first(*problem, in_first, d)) != 0;) {
    co_yield exec::price_of(joint.listing_work(0) + joint.listing_work(d));
    if (joint.can_both_be_violated(0, d)) co_return false;
  }

  co_yield 4 * problem->literals();
  const model::Lists<ConstraintId> incidence = model::incidence(*problem);
  std::vector<ConstraintId> compared_with(problem->constraints());
  double unpaid = 0;
  for (ConstraintId c = 1; c < problem->constraints(); ++c) {
    for (const model::Lit lit : problem->scope(c)) {
      for (const ConstraintId d : incidence[lit.var()]) {
        if (d <= c || std::exchange(compared_with[d], c) == c) continue;
        unpaid += joint.listing_work(c) + joint.listing_work(d);
        if (unpaid >= kStepWork) co_yield exec::price_of(std::exchange(unpaid, 0));
        if (joint.can_both_be_violated(c, d)) co_return false;
      }
    }
  }
  co_return true;
}

}  // namespace lovasz::methods
