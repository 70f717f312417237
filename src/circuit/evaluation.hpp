#pragma once

#include <gmpxx.h>

#include <span>
#include <vector>

#include "circuit/compilation.hpp"
#include "kernels/descend.hpp"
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
  /// The weights of a branch and of a literal. Only the ratio to their alternative means anything.
  void weigh(Branch branch, mpz_class& out) const;
  [[nodiscard]] const mpz_class& weight(Lit lit) const { return weights_[lit.code]; }

  // marginals() and descent() need a positive count.

  /// The probability of true for each of the compilation's variables, by one backward pass.
  /// Only those of variables that the compilation kept mean anything.
  [[nodiscard]] std::vector<mpq_class> marginals() const;
  [[nodiscard]] kernels::Descent descent() const;

 private:
  void set_weights(std::span<const model::Pin> assumed, bool weighted);

  const Compilation& compilation_;
  const Control& control_;
  /// Integer weights by literal code. `scale_` holds the common factors and removed variables.
  std::vector<mpz_class> weights_;
  std::vector<mpz_class> sums_;
  /// Whether both weights of a variable are 1.
  std::vector<std::uint8_t> unweighted_;
  mpq_class scale_;
  std::vector<mpz_class> values_;
};

}  // namespace lovasz::circuit
