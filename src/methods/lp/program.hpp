#pragma once

#include <map>
#include <mutex>

#include "methods/common/deepening.hpp"

namespace lovasz::methods {

/// A linear program that the true values of some unknowns satisfy. Its numbers may be off by 10^-11
/// of their size, and no answer that it certifies relies on the solver.
class LinearProgram {
 public:
  using Column = int;
  struct Term {
    Column column;
    double coefficient;
  };

  /// The range must be finite.
  Column add_column(Interval range);
  void add_row(std::span<const Term> terms, Interval range);
  void add_row(std::initializer_list<Term> terms, Interval range) {
    add_row(std::span(terms), range);
  }

  [[nodiscard]] Interval column_range(Column column) const {
    return columns_[static_cast<std::size_t>(column)];
  }
  [[nodiscard]] std::size_t size() const { return terms_.size() + columns_.size(); }

  struct Extreme {
    /// No feasible point has a value beyond this bound.
    double bound = 0;
    /// The solver's optimal point, which is only approximately feasible.
    std::vector<double> point;
  };
  /// The least and the greatest value of a column.
  std::array<Extreme, 2> extremes(Column column, TreeBudget& tree_budget) const;
  /// Returns the largest amount by which `point` violates a row.
  [[nodiscard]] double residual(std::span<const double> point) const;
  /// Serialises the program, so that two keys are equal only if their programs are.
  [[nodiscard]] std::string key() const;

  /// A lower bound on `sign` times the column, from any multipliers for the rows (Neumaier and
  /// Shcherbina). They are the ray that proves every smaller value infeasible.
  [[nodiscard]] double verified_bound(Column column, double sign,
                                      std::span<const double> multipliers) const;

 private:
  std::vector<Interval> columns_;
  std::vector<Interval> rows_;
  std::vector<int> starts_{0};
  std::vector<Column> terms_;
  std::vector<double> coefficients_;
};

/// Solves equal programs once. A cache hit is charged in full, so thread order cannot change costs.
class CachingSolver {
 public:
  /// Throws OutOfReach in a build without CLP.
  explicit CachingSolver(const std::string& method);

  Interval range(const LinearProgram& program, LinearProgram::Column column,
                 TreeBudget& tree_budget);

 private:
  std::mutex mutex_;
  std::map<std::string, std::pair<Interval, std::uint64_t>> solved_;
  std::size_t bytes_ = 0;
};

/// Throws OutOfReach in a build without CLP.
void require_clp(const std::string& method);
/// Throws OutOfReach if the program has outgrown what is worth solving.
void require_small(const LinearProgram& program, const char* method);

}  // namespace lovasz::methods
