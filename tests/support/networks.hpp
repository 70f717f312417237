#pragma once

// Small networks with a brute force of their own.

#include <gtest/gtest.h>

#include "tests/support/csp.hpp"

namespace lovasz::testing {

/// A Csp with factors on top. Its patterns are those of the Csp.
class Network {
 public:
  explicit Network(Csp csp) : csp_(std::move(csp)), formula_(csp_.formula()) {}
  /// Random factors, with zeros and equal entries, beside weights and a constraint at times.
  static Network random(exec::Random& random, int variables, int factors);
  /// Each variable has a conditional distribution given up to two earlier ones.
  static Network bayesian(exec::Random& random, int variables);

  void add(const Formula::Scope& scope, const std::vector<double>& table);
  void add_random(exec::Random& random, const Formula::Scope& scope, double zeros);

  [[nodiscard]] const Csp& csp() const { return csp_; }
  [[nodiscard]] const Formula& formula() const { return formula_; }
  /// The assignments of positive weight.
  [[nodiscard]] Weights solutions(const std::vector<Assumption>& assumptions = {}) const;

 private:
  Csp csp_;
  Formula formula_;
  std::vector<std::pair<Formula::Scope, std::vector<double>>> factors_;
};

/// Whether exact answers are right to twelve digits, and intervals hold the truth.
::testing::AssertionResult agrees(const Count& found, const Weights& truth);
::testing::AssertionResult agrees(const Marginals& found, const Weights& truth);

}  // namespace lovasz::testing
