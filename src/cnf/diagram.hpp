#pragma once

#include <optional>
#include <vector>

#include "exec/context.hpp"
#include "exec/resumable.hpp"
#include "model/relation.hpp"

namespace lovasz::cnf {

/// A relation as a reduced ordered decision diagram, with a layer for each unset position.
struct Diagram {
  static constexpr int kViolated = -1;
  static constexpr int kSatisfied = -2;
  /// Where each value leads: to one of the two ends above, or to a node of the next layer.
  using Node = std::vector<int>;

  /// One of the two ends, or a node of the first layer.
  int root = 0;
  std::vector<std::vector<Node>> layers;
};

/// Runs the relation's automaton on every value in every state. Gives nothing if that would make
/// more than `most_edges` edges.
exec::Resumable<std::optional<Diagram>> build_diagram(const model::Relation& relation,
                                                      model::Tuple tuple, model::Domains domains,
                                                      std::size_t most_edges, exec::Meter& meter);

}  // namespace lovasz::cnf
