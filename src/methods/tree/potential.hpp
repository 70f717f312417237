#pragma once

#include "methods/tree/uniformity.hpp"

namespace lovasz::methods {

/// The upper bound function F of He, Wang and Yin, "Deterministic Counting Lovász Local Lemma
/// beyond Linear Programming", Definition 3.9, at the least truncation that it allows: L = 2.
class Potential {
 public:
  /// Lists the generalised {2,3}-trees. Throws OutOfReach if there are too many.
  Potential(const LocalUniformity& uniformity, const exec::Context& context);

  double operator()(const Freezing& state, TreeBudget& tree_budget) const;

 private:
  /// At L = 2, F is linear in the probabilities: each constraint with its coefficient, up to a
  /// common factor and a constant, which do not move the minimum.
  std::vector<std::pair<model::ConstraintId, double>> terms_;
};

}  // namespace lovasz::methods
