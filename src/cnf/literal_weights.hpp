#pragma once

#include <array>
#include <map>

#include "cnf/cnf.hpp"

namespace lovasz::cnf {

/// A problem's weights in terms of its encoding. A solution's probability under independent values
/// is exp(log_factor) times the product of its literals' weights.
struct LiteralWeights {
  /// No variable's weights may be all 0.
  LiteralWeights(const model::Problem& problem, const ValueLiterals& values);

  /// The weights of false and of true. The variables that are not listed weigh 1 and 1.
  std::map<model::Var, std::array<mpq_class, 2>> unequal;
  double log_factor = 0;
};

/// part / whole, in the units of kernels::Threshold.
std::uint64_t threshold_of(const mpq_class& part, const mpq_class& whole);

}  // namespace lovasz::cnf
