#pragma once

#include <optional>
#include <vector>

#include "exec/context.hpp"
#include "model/elimination_graph.hpp"
#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// A lowered network's constraints, gathered into something like its factors again.
struct NogoodGroups {
  /// A variable that must be true where one of its nogoods holds, and is otherwise free.
  struct Auxiliary {
    model::Var variable = 0;
    std::vector<std::uint32_t> nogoods;
  };
  struct Group {
    /// Sorted, not empty, and without auxiliary variables.
    std::vector<model::Var> scope;
    std::vector<std::uint32_t> forbidden;
    std::vector<Auxiliary> auxiliaries;
  };

  /// Nothing if a constraint has no short list of nogoods, or over `most_entries` tuples.
  static std::optional<NogoodGroups> of(const model::Problem& problem, double most_entries,
                                        exec::Meter& meter);

  /// The primal graph, in which the auxiliary variables have no neighbours.
  [[nodiscard]] model::EliminationGraph graph() const;

  model::Lists<model::Pin> nogoods;
  std::vector<Group> groups;
  /// Marks the auxiliary variables.
  std::vector<bool> auxiliary;
};

}  // namespace lovasz::methods
