#include "cnf/solutions.hpp"

#include "lovasz/error.hpp"

namespace lovasz::cnf {

Cnf encode_solutions(const model::Problem& problem, std::span<const model::Pin> pins,
                     const Control& control) {
  // The encoder may eliminate hidden variables.
  model::Problem whole = problem;
  whole.projection.reset();
  Cnf cnf = encode(whole, Keep::kValues, control).finish();
  const auto require = [&](Var v, model::Value value, bool holds) {
    if (problem.measure.domain(v) > 1) {
      const Lit lit = cnf.values.literal(v, value);
      cnf.clauses.push_back({holds ? lit : ~lit});
    } else if (!holds) {
      cnf.clauses.emplace_back();
    }
  };
  for (const auto [v, value] : pins) require(v, value, true);
  for (Var v = 0; v < problem.variables && problem.measure.weighted(); ++v) {
    if (problem.measure.of(v).unweighted() || (!problem.network && !problem.shows(v))) continue;
    for (model::Value a = 0; a < problem.measure.domain(v); ++a) {
      if (problem.measure.weight(v, a) == 0) require(v, a, false);
    }
  }
  if (problem.multiplier == 0) cnf.clauses.emplace_back();
  return cnf;
}

std::optional<Backbone> whole_backbone(const Cnf& cnf, exec::Executor& executor,
                                       exec::Meter& meter) {
  Sat sat(cnf.variables(), meter.control());
  for (const Clause& clause : cnf.clauses) {
    meter.spend(Sat::kWorkToAddLiteral * clause.size());
    sat.add(clause);
  }
  const Sat::Answer answer = sat.solve({}, meter.left(), meter);
  if (answer == Sat::Answer::kNo) return {};
  if (answer == Sat::Answer::kUnknown) return Backbone{.complete = false};
  return find_backbone(cnf, sat, meter.left(), executor, meter).finish();
}

bool has_model(Sat& sat, std::span<const Lit> assumed, std::uint64_t budget, exec::Meter& meter) {
  const Sat::Answer answer = sat.solve(assumed, budget, meter);
  if (answer == Sat::Answer::kUnknown) {
    throw OutOfReach(
        "the SAT solver cannot tell within its work budget whether a combination of values is "
        "feasible. Try a larger --effort or a --timeout");
  }
  return answer == Sat::Answer::kYes;
}

std::uint64_t budget_of_a_call(const exec::Context& context) {
  constexpr double kMinute = 2e10;
  return context.budget_unless_timeout(kMinute);
}

}  // namespace lovasz::cnf
