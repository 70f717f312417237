#include "circuit/float_evaluation.hpp"

#include <algorithm>
#include <optional>

namespace lovasz::circuit {
namespace {

struct FloatArithmetic {
  using Number = ScaledDouble;

  static void set_zero(Number& out) { out = Number(); }
  static void set_one(Number& out) { out = Number::one(); }
  static bool is_zero(Number number) { return number.is_zero(); }
  static void add(Number& sum, Number term) { sum = sum + term; }
  static void multiply(Number& product, Number factor) { product = product * factor; }
  static void shift(Number& product, std::uint32_t doublings) { product.exponent += doublings; }
  static void divide(Number& out, Number product, Number factor) { out = product / factor; }
};

using FloatPasses = kernels::Passes<FloatArithmetic>;

}  // namespace

FloatEvaluation::FloatEvaluation(const Compilation& compilation,
                                 std::span<const model::Pin> assumed, const Control& control,
                                 NewWeights weights)
    : compilation_(compilation), form_(float_form(compilation)), control_(control) {
  set_weights(assumed, weights);
  exec::Meter meter(control);
  const Circuit& circuit = compilation.circuit;
  thresholds_.reserve(circuit.size());
  std::optional<ScaledDouble> first;
  FloatPasses::upward(circuit, weighing_, [&](Branch branch, ScaledDouble own) {
    meter.spend(branch.size());
    if (first) {
      thresholds_.push_back(threshold_between(*first, own));
      first.reset();
    } else if (circuit.has_second(static_cast<NodeId>(thresholds_.size()))) {
      first = own;
    } else {
      thresholds_.push_back(kernels::kAlways);
    }
  });
}

void FloatEvaluation::set_weights(std::span<const model::Pin> assumed, NewWeights replaced) {
  const std::size_t variables = std::size_t{compilation_.variables} + 1;
  std::vector<ScaledDouble>& literals = weighing_.literals;
  literals.assign(2 * variables, ScaledDouble::one());
  const auto multiply = [&](Lit lit, ScaledDouble factor) {
    literals[lit.code] = literals[lit.code] * factor;
  };
  const auto literal = [&](Var v, std::size_t a) {
    return form_.representative(compilation_.values.literal(v, static_cast<model::Value>(a)));
  };
  for (Var v = 0; v < compilation_.problem->variables && !replaced.all_one; ++v) {
    const bool is_new =
        replaced.values != nullptr && replaced.values->covers(replaced.variables[v]);
    const auto weights = is_new ? replaced.values->of(replaced.variables[v]) : form_.weights.of(v);
    // A variable whose values weigh the same may have been eliminated.
    if (std::ranges::count(weights, weights.front()) == std::ssize(weights)) {
      multiply(form_.truth, weights.front());
      continue;
    }
    for (std::size_t a = 0; a < weights.size(); ++a) multiply(literal(v, a), weights[a]);
  }
  for (const model::Pin pin : assumed)
    literals[(~literal(pin.var, static_cast<std::size_t>(pin.value))).code] = {};
  for (const Lit lit : compilation_.excluded) literals[form_.representative(lit).code] = {};
  weighing_.sums.resize(variables);
  weighing_.unweighted.resize(variables);
  for (std::size_t v = 0; v < variables; ++v) {
    weighing_.sums[v] = literals[2 * v] + literals[2 * v + 1];
    const bool ones =
        literals[2 * v] == ScaledDouble::one() && literals[2 * v + 1] == ScaledDouble::one();
    weighing_.unweighted[v] = ones ? 1 : 0;
  }
}

ScaledDouble FloatEvaluation::count() const {
  return weighing_.nodes.empty() ? ScaledDouble() : weight(form_.truth) * weighing_.nodes.back();
}

ScaledDouble FloatEvaluation::weight(Branch branch) const {
  ScaledDouble product;
  FloatPasses::weigh(branch, weighing_, product);
  return product;
}

std::vector<double> FloatEvaluation::marginals(std::span<const Var> variables) const {
  if (variables.empty()) return {};
  const AskedValues asked(compilation_, variables);
  exec::Meter meter(control_);
  kernels::Flows<ScaledDouble> flows;
  FloatPasses::downward(compilation_.circuit, weighing_, asked.wanted(), flows,
                        [&](Branch branch, ScaledDouble /*flow*/) { meter.spend(branch.size()); });
  std::vector<double> probabilities(asked.values());
  const auto flow = [&](std::uint32_t code) { return flows.literals[code]; };
  double* out = probabilities.data();
  for (std::uint32_t i = 0; i < variables.size(); ++i)
    out = asked.distribution(i, flow, weighing_.nodes.back(), out);
  return probabilities;
}

kernels::Chances FloatEvaluation::chances() const {
  kernels::Chances out{thresholds_};
  out.bias.assign(compilation_.variables, kernels::kHalf);
  for (Var v = 0; v < compilation_.variables; ++v) {
    if (weighing_.unweighted[v] == 0)
      out.bias[v] = threshold_between(weight(Lit::of(v)), weight(~Lit::of(v)));
  }
  return out;
}

}  // namespace lovasz::circuit
