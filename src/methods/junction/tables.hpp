#pragma once

#include <vector>

#include "exec/context.hpp"
#include "exec/resumable.hpp"
#include "model/elimination_graph.hpp"
#include "model/problem.hpp"

namespace lovasz::methods::junction {

using model::Value;
using model::Var;

/// A dense table, in which the last variable changes fastest.
struct Table {
  std::vector<Var> scope;
  std::vector<double> entries;
};

/// A problem as a product of dense tables and of its variables' weights, simplified.
struct Tables {
  /// A variable that is in one table only, whose sum over it is constant. It changes nothing for
  /// the other variables, like a node of a Bayesian network that is not above the evidence.
  struct Barren {
    Var variable;
    Table table;
    double sum;
  };

  model::ProblemPtr problem;
  /// The values that zeros do not rule out. Tables are indexed by the places in these lists, and
  /// leave out a variable that has only one.
  std::vector<std::vector<Value>> values;
  std::vector<Table> tables;
  /// The table of each has no variable of an earlier one.
  std::vector<Barren> barren;
  /// The relative error of taking those sums as constant.
  double error = 0;
  bool has_zeros = false;
  /// If this is set, the total is 0, and the rest means nothing.
  bool refuted = false;

  [[nodiscard]] Value size(Var v) const { return static_cast<Value>(values[v].size()); }
  [[nodiscard]] model::EliminationGraph graph() const;
};

/// The entries of a dense table for each constraint.
double entries_of_constraints(const model::Problem& problem);

/// A variable that is marked as `needed` is never barren.
exec::Resumable<Tables> make_tables(model::ProblemPtr problem, std::vector<bool> needed,
                                    const Control& control);

}  // namespace lovasz::methods::junction
