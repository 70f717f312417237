// Small formulas with their true counts and marginals, and tests of intervals against those.
#pragma once

#include <gtest/gtest.h>

#include "tests/support/csp.hpp"

namespace lovasz::testing {

struct Truth {
  /// `bits` is what a variable takes in a pattern.
  Truth(Formula given, const Weights& solutions, int bits, std::vector<Assumption> assumed = {});
  explicit Truth(const Spec& spec, const std::vector<Assumption>& assumed = {})
      : Truth(spec.formula(), spec.solutions(assumed), 1, assumed) {}

  /// In turn: clauses, weighted clauses under an assumption, a colouring, and other kinds.
  /// Most have a certificate.
  static Truth random(exec::Random& random, int kind);

  [[nodiscard]] Options options(const std::string& method, std::uint64_t seed = 1) const;
  [[nodiscard]] bool inside(const Count& found) const;
  [[nodiscard]] bool inside(const Marginals& found) const;

  Formula formula;
  std::vector<Assumption> assumptions;
  mpq_class count;
  /// By variable and value.
  std::vector<std::vector<mpq_class>> shares;
};

/// Three clauses of width 7, each sharing a variable with the next.
Spec chain_of_three();

double widest(const Count& count);
double widest(const Marginals& marginals);

}  // namespace lovasz::testing
