#pragma once

#include <gmpxx.h>

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "circuit/float_evaluation.hpp"
#include "model/pinning.hpp"

namespace lovasz::methods {

/// The probability of each value of a variable.
using Distribution = std::vector<mpq_class>;

/// An exact method that is prepared for one part of a formula.
struct Exact {
  /// The total weight of the solutions, or without `weighted` their number.
  std::function<mpq_class(bool weighted)> count;
  /// Nothing if the total weight is 0.
  std::function<std::optional<std::vector<Distribution>>(std::span<const model::Var>)> marginals;
  /// Whether it is already known that the part has no solution.
  bool refuted = false;
  /// Set if the answers come from a circuit, which can also answer under assumptions.
  circuit::CompilationPtr circuit;
  /// If the answers are computed in floating point, a bound on the relative error of each.
  double error = 0;
  /// The bound for the marginals, if that is larger.
  double marginal_error = 0;
};

/// Marginals and assumptions need a circuit that has kept the shown variables. The answers are
/// rational, unless the problem is floating() and has no negative weight.
Exact from_circuit(const circuit::CompilationPtr& circuit, const std::vector<model::Pin>& assumed,
                   const Control& control);
/// The same in floating point. No weight may be negative. `weights` must outlive the result.
Exact in_floating_point(const circuit::CompilationPtr& circuit,
                        const std::vector<model::Pin>& assumed, const Control& control,
                        circuit::NewWeights weights = {});

}  // namespace lovasz::methods
