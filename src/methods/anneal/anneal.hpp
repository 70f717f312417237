#pragma once

#include "methods/common/attempt.hpp"

namespace lovasz::methods {

struct AnnealSettings {
  /// The methods that may sample the steps. Each is tried until it fails on one.
  std::vector<std::string> samplers;
  /// Its work budget is this many times that of the goal.
  double budget_factor = 1;
  /// Whether the last ratio, to the weight 0, is part of the product. Tests turn it off, to show
  /// that they detect the error.
  bool last_ratio = true;
};

Estimator anneal(model::ProblemPtr problem, const Sources& sources, const exec::Context& context,
                 AnnealSettings settings);

}  // namespace lovasz::methods
