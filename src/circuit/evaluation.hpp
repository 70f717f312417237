#pragma once

#include <gmpxx.h>

#include <span>
#include <vector>

#include "circuit/compilation.hpp"
#include "kernels/descend.hpp"
#include "kernels/passes.hpp"
#include "model/pinning.hpp"

namespace lovasz::circuit {

/// The exact weight of every node of a circuit. An assumption is a weight of zero on the
/// opposite literal, so new assumptions cost one pass and no compilation.
class Evaluation {
 public:
  /// `assumed` may name only variables that the compilation kept. With `weighted` false, every
  /// literal weighs 1. `compilation` must outlive this.
  Evaluation(const Compilation& compilation, std::span<const model::Pin> assumed,
             const Control& control, bool weighted = true);

  [[nodiscard]] const Compilation& compilation() const { return compilation_; }
  [[nodiscard]] mpq_class count() const;

  // marginals() and descent() need a positive count.

  /// The probability of true for each of the compilation's variables, by one backward pass.
  /// Only those of variables that the compilation kept mean anything.
  [[nodiscard]] std::vector<mpq_class> marginals() const;
  [[nodiscard]] kernels::Descent descent() const;

 private:
  void set_weights(std::span<const model::Pin> assumed, bool weighted);
  [[nodiscard]] const mpz_class& weight(Lit lit) const { return weighing_.literals[lit.code]; }

  const Compilation& compilation_;
  const Control& control_;
  /// The weights are integers. `scale_` holds their common factors, and the removed variables.
  kernels::Weighing<mpz_class> weighing_;
  mpq_class scale_;
};

}  // namespace lovasz::circuit
