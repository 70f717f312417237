#pragma once

#include <memory>
#include <span>
#include <vector>

#include "run/exact_formula.hpp"

namespace lovasz::run {

/// A formula of which every part has a circuit that keeps the shown variables.
struct CompiledFormula {
  /// Compiles the problem, unless `saved` is given. Throws OutOfReach.
  CompiledFormula(model::ProblemPtr given, const circuit::Imported* saved, Options options);

  /// From now on, these variables take only the values in their ranges. Copies stay as they are.
  void keep_within(std::span<const ValueRange> ranges);

  /// The factors of a network are lowered in it.
  model::ProblemPtr problem;
  std::shared_ptr<const ExactFormula> exact;
  /// The options' assumptions, unless they were compiled in.
  std::vector<Assumption> assumed;
};

}  // namespace lovasz::run
