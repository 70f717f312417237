#pragma once

// All that the library asks of COIN-OR CLP, as one function with a C name, so that the command can
// keep it in a module that it loads on first use.

#include <functional>
#include <span>
#include <vector>

namespace lovasz::methods {

/// A linear program by rows, and the objectives to minimise in turn: each cost times one column.
struct ClpJob {
  std::vector<double> column_lower, column_upper, row_lower, row_upper;
  std::span<const int> row_starts;
  std::span<const int> terms;
  std::span<const double> coefficients;
  int column = 0;
  std::vector<double> costs;
  /// Must not throw. If it returns false, the solver stops, and its results mean nothing.
  std::function<bool()> after_pivot;
};

struct ClpOptimum {
  std::vector<double> point;
  std::vector<double> multipliers;
};

/// Appends an optimum for each cost.
extern "C" void lovasz_clp_minimise(const ClpJob& job, std::vector<ClpOptimum>& found);

}  // namespace lovasz::methods
