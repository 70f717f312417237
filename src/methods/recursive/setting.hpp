#pragma once

#include <cstdint>
#include <vector>

#include "methods/recursive/thresholds.hpp"
#include "model/array.hpp"

namespace lovasz::methods {

class FrozenOracle;

enum class Leaf : std::uint8_t { kAuto, kCount, kFactory };

/// The parameters of a RecursiveSampler.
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

}  // namespace lovasz::methods
