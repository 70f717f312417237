#pragma once

#include <limits>
#include <span>
#include <vector>

#include "exec/context.hpp"
#include "exec/resumable.hpp"
#include "model/elimination_graph.hpp"

namespace lovasz::model {

/// An order of elimination, and the tables of its bags.
struct EliminationOrder {
  std::vector<Var> variables;
  /// If not, it was given up, and the figures below are those of its start.
  bool complete = false;
  /// The entries of all tables, and of the largest.
  double entries = 0;
  double largest = 0;
  /// The most neighbours that a variable has at its turn.
  std::uint32_t width = 0;
};

struct OrderGoal {
  /// The work that will be spent on each entry. The search takes a share of that.
  double work_per_entry = 1;
  /// An order with more entries is of no use.
  double most_entries = std::numeric_limits<double>::infinity();
  /// Whether to search long for an order of use, and to find the width even if there is none.
  bool is_thorough = false;
};

/// Seeks the order with the fewest entries, for variables of so many values. It tries least fill
/// with random ties (Kask, Gelfand, Otten and Dechter, "Pushing the Power of Stochastic Greedy
/// Ordering Schemes for Inference in Graphical Models"), and sweeps, which suit lattices. The
/// result depends on neither the seed nor the threads.
exec::Resumable<EliminationOrder> find_elimination_order(const EliminationGraph& graph,
                                                         std::span<const Value> sizes,
                                                         OrderGoal goal,
                                                         const exec::Context& context);

}  // namespace lovasz::model
