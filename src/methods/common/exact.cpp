#include "methods/common/exact.hpp"

#include "circuit/evaluation.hpp"
#include "model/number_memory.hpp"

namespace lovasz::methods {

Exact from_circuit(const circuit::CompilationPtr& circuit, const std::vector<model::Pin>& assumed,
                   const Control& control) {
  if (circuit->problem->floating() && !circuit::float_form(*circuit).weights.has_negative())
    return in_floating_point(circuit, assumed, control);
  const auto count = [circuit, assumed, &control](bool weighted) {
    return circuit::Evaluation(*circuit, assumed, control, weighted).count();
  };
  const auto marginals =
      [circuit, assumed, &control](
          std::span<const model::Var> variables) -> std::optional<std::vector<Distribution>> {
    const circuit::Evaluation evaluation(*circuit, assumed, control);
    if (evaluation.count() == 0) return {};
    std::vector<Distribution> found;
    const auto of_true = variables.empty() ? Distribution() : evaluation.marginals();
    for (const model::Var v : variables) {
      Distribution& distribution = found.emplace_back();
      for (model::Value a = 0; a < circuit->problem->measure.domain(v); ++a) {
        const model::Lit lit = circuit->values.literal(v, a);
        model::require_number_memory(model::limbs_of(of_true[lit.var()]));
        distribution.push_back(lit.positive() ? of_true[lit.var()]
                                              : mpq_class(1 - of_true[lit.var()]));
      }
    }
    return found;
  };
  return {count, marginals, circuit->circuit.size() == 0, circuit};
}

Exact in_floating_point(const circuit::CompilationPtr& circuit,
                        const std::vector<model::Pin>& assumed, const Control& control,
                        circuit::NewWeights weights) {
  const auto count = [circuit, assumed, &control, weights](bool weighted) {
    if (!weighted) return circuit::Evaluation(*circuit, assumed, control, false).count();
    return circuit::to_rational(
        circuit::FloatEvaluation(*circuit, assumed, control, weights).count());
  };
  const auto marginals =
      [circuit, assumed, &control,
       weights](std::span<const model::Var> variables) -> std::optional<std::vector<Distribution>> {
    const circuit::FloatEvaluation evaluation(*circuit, assumed, control, weights);
    if (evaluation.count().is_zero()) return {};
    const std::vector<double> probabilities = evaluation.marginals(variables);
    std::vector<Distribution> found;
    auto next = probabilities.begin();
    for (const model::Var v : variables) {
      const model::Value values = circuit->problem->measure.domain(v);
      model::require_number_memory(4 * static_cast<std::size_t>(values));
      found.emplace_back(next, next + values);
      next += values;
    }
    return found;
  };
  const circuit::FloatForm& form = circuit::float_form(*circuit);
  return {count,   marginals,        circuit->circuit.size() == 0,
          circuit, form.count_error, form.marginal_error};
}

}  // namespace lovasz::methods
