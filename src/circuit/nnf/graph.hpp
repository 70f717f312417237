#pragma once

#include "circuit/circuit.hpp"
#include "exec/context.hpp"
#include "model/nnf.hpp"

namespace lovasz::circuit {

/// The part of a file's circuit that can be true, as seen from its root.
struct NnfGraph {
  /// Throws InputError unless the file has one root, no cycle, and edges where it needs them.
  explicit NnfGraph(const model::NnfFile& read);

  [[nodiscard]] bool is_or(std::uint32_t node) const {
    return file.circuit.nodes[node] == model::Nnf::Kind::kOr;
  }
  [[nodiscard]] std::uint32_t target(std::uint32_t edge) const {
    return file.circuit.edges[edge].to;
  }
  [[nodiscard]] std::int64_t number(std::uint32_t node) const {
    return file.declarations[node].number;
  }
  /// Throws InputError: two edges of this OR can hold together.
  [[noreturn]] void fail_as_not_deterministic(std::uint32_t node) const;

  const model::NnfFile& file;
  /// For each node, its edges to nodes that are not false.
  model::Lists<std::uint32_t> edges;
  /// Depth first, with children before their parents and the root last. Empty if the root is false.
  std::vector<std::uint32_t> order;
};

/// The same function as a smooth circuit over the file's Booleans, of which those that the root
/// does not mention are left out. Throws InputError if an AND is not decomposable.
Circuit smooth(const NnfGraph& graph, std::uint32_t booleans, exec::Meter& meter);

/// Throws InputError if two edges of an OR can hold together, and OutOfReach if it cannot tell.
void check_determinism(const NnfGraph& graph, std::uint32_t booleans, const Control& control);

}  // namespace lovasz::circuit
