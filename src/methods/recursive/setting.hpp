#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "methods/recursive/thresholds.hpp"
#include "model/array.hpp"

namespace lovasz::methods {

class FrozenOracle;

enum class Leaf : std::uint8_t { kAuto, kCount, kFactory };

/// The parameters of the recursive sampler.
struct Setting {
  /// Bounds on the violation probabilities, whatever values the deferred variables take.
  model::RawArray<double> p;
  Thresholds thresholds;
  Leaf leaf = Leaf::kAuto;
  /// Variables that only the final rejection step may set.
  std::vector<model::Var> deferred;
  /// The most constraints that one search or one last component may have.
  std::size_t truncation = ~std::size_t{0};
  FrozenOracle* oracle = nullptr;
};

/// The least theta of any value of any variable, for clauses on fair bits. Otherwise 0.
inline double least_theta_of_fair_bits(const model::Problem& problem,
                                       const lemma::Conflicts& conflicts, const Setting& setting) {
  const bool fair = conflicts.lopsided() && problem.measure.plain() && setting.oracle == nullptr;
  return fair ? std::ranges::min(setting.thresholds.theta.items) : 0;
}

}  // namespace lovasz::methods
