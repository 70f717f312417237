#pragma once

#include <span>
#include <vector>

#include "circuit/float_form.hpp"
#include "kernels/descend.hpp"
#include "kernels/passes.hpp"
#include "model/pinning.hpp"

namespace lovasz::circuit {

/// Weights in place of a compilation's own. By default there is none.
struct NewWeights {
  /// They are for a larger problem, in which the compilation's variables have these numbers. Those
  /// that they do not cover keep their weights.
  const ValueWeights* values = nullptr;
  std::span<const Var> variables;
  bool all_one = false;
};

/// As Evaluation, in floating point, with the errors of its FloatForm. A weight is zero only if it
/// is truly zero. No weight may be negative.
class FloatEvaluation {
 public:
  /// Assumptions and new values need a compilation that has kept its shown variables.
  /// `compilation` must outlive this.
  FloatEvaluation(const Compilation& compilation, std::span<const model::Pin> assumed,
                  const Control& control, NewWeights weights = {});

  [[nodiscard]] const Compilation& compilation() const { return compilation_; }
  [[nodiscard]] const Control& control() const { return control_; }
  [[nodiscard]] const kernels::Weighing<ScaledDouble>& weighing() const { return weighing_; }
  [[nodiscard]] ScaledDouble count() const;
  /// The weights of a branch and of a literal in the circuit. Only the ratio to their alternative
  /// means anything.
  [[nodiscard]] ScaledDouble weight(Branch branch) const;
  [[nodiscard]] ScaledDouble weight(Lit lit) const { return weighing_.literals[lit.code]; }

  // marginals() and chances() need a positive count.

  /// The probability of each value of each of these kept variables of the problem, end to end.
  [[nodiscard]] std::vector<double> marginals(std::span<const Var> variables) const;
  [[nodiscard]] kernels::Chances chances() const;

 private:
  void set_weights(std::span<const model::Pin> assumed, NewWeights replaced);

  const Compilation& compilation_;
  const FloatForm& form_;
  const Control& control_;
  kernels::Weighing<ScaledDouble> weighing_;
  /// For each node, the probability of its first branch.
  std::vector<kernels::Threshold> thresholds_;
};

}  // namespace lovasz::circuit
