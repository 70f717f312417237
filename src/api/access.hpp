#pragma once

#include "circuit/nnf/import.hpp"
#include "lovasz/error.hpp"
#include "lovasz/formula.hpp"
#include "model/factor_graph.hpp"
#include "model/network.hpp"
#include "model/wide.hpp"

namespace lovasz {

struct Formula::Circuit : circuit::Imported {
  std::vector<ValueRange> ranges;
};

/// Gives the library access to the private problem of a Formula.
struct FormulaAccess {
  /// The problem for samples and marginals. See also with_first_variables_weighed().
  static model::ProblemPtr problem(const Formula& formula) {
    return model::with_hidden_variables_summed(model::with_wide_weights(constraints(formula)));
  }
  static model::ProblemPtr problem_to_count(const Formula& formula) {
    return model::with_hidden_variables_summed(model::with_wide_weights(as_given(formula)));
  }
  /// The problem for a caller that asks only what is a solution. This and problem() throw
  /// InputError if the formula has a negative weight, which only counting accepts.
  static model::ProblemPtr constraints(const Formula& formula) {
    formula.problem_->refuse_negative_weights();
    return as_given(formula);
  }
  /// This and all above throw InputError for a circuit, whose problem lacks the constraints.
  static model::ProblemPtr as_given(const Formula& formula) {
    if (formula.is_circuit()) {
      throw InputError(
          "this needs the formula itself; a saved circuit serves only sample, enumerate, count, "
          "marginals and bench");
    }
    return formula.problem_;
  }
  /// The problem for a caller that does not read its constraints.
  static model::ProblemPtr variables(const Formula& formula) { return formula.problem_; }
  /// Null unless the formula is a circuit.
  static const auto* circuit(const Formula& formula) { return formula.circuit_.get(); }
  static void set_circuit(Formula& formula, circuit::Imported circuit) {
    formula.circuit_ = std::make_shared<Formula::Circuit>(Formula::Circuit{std::move(circuit)});
  }
  /// Null unless the formula is a network that local chains suit. They are found when it is read,
  /// and at the first call after a change.
  static std::shared_ptr<const model::Neighbourhoods> neighbourhoods(const Formula& formula);
  static model::Problem& edit(Formula& formula) { return formula.edit(); }
  /// The same for a change that leaves the constraints alone, which a circuit takes too.
  static model::Problem& edit_variables(Formula& formula) {
    formula.index_.reset();
    if (formula.problem_.use_count() > 1)
      formula.problem_ = std::make_shared<model::Problem>(*formula.problem_);
    return *formula.problem_;
  }
  /// For a variable that is not wide, also of a circuit.
  static void set_weights(Formula& formula, model::Var v, const std::vector<mpq_class>& weights);
};

}  // namespace lovasz
