#include "circuit/nnf/graph.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lovasz::circuit {
namespace {

using Kind = model::Nnf::Kind;
using EdgeLists = model::Lists<std::uint32_t>;

bool is_constant(Kind kind) {
  return kind == Kind::kTrue || kind == Kind::kFalse;
}

template <class Keep>
EdgeLists edges_by_source(const model::Nnf& circuit, const Keep& keep) {
  return EdgeLists::group(circuit.nodes.size(), [&](const auto& emit) {
    for (std::uint32_t i = 0; i < circuit.edges.size(); ++i) {
      if (keep(circuit.edges[i])) emit(circuit.edges[i].from, i);
    }
  });
}

/// The nodes that can be reached from those of `begin` to `end`, each after its children.
std::vector<std::uint32_t> depth_first(const model::NnfFile& file, const EdgeLists& edges,
                                       std::uint32_t begin, std::uint32_t end) {
  enum class State : std::uint8_t { kNew, kOnThePath, kDone };
  std::vector<State> states(edges.size());
  std::vector<std::uint32_t> order;
  std::vector<std::pair<std::uint32_t, std::size_t>> path;
  const auto enter = [&](std::uint32_t node) {
    if (states[node] == State::kOnThePath) {
      file.fail(node, fmt::format("the circuit is cyclic: node {} lies below itself",
                                  file.declarations[node].number));
    }
    if (states[node] == State::kDone) return;
    states[node] = State::kOnThePath;
    path.emplace_back(node, 0);
  };
  for (std::uint32_t start = begin; start < end; ++start) {
    for (enter(start); !path.empty();) {
      const std::uint32_t node = path.back().first;
      if (const std::size_t next = path.back().second++; next < edges[node].size()) {
        enter(file.circuit.edges[edges[node][next]].to);
        continue;
      }
      states[node] = State::kDone;
      order.push_back(node);
      path.pop_back();
    }
  }
  return order;
}

std::uint32_t find_root(const model::NnfFile& file, const EdgeLists& edges) {
  const model::Nnf& circuit = file.circuit;
  std::vector<bool> has_parent(circuit.nodes.size());
  for (const model::Nnf::Edge edge : circuit.edges) has_parent[edge.to] = true;
  std::vector<std::uint32_t> roots;
  for (std::uint32_t node = 0; node < circuit.nodes.size(); ++node) {
    const bool constant = is_constant(circuit.nodes[node]);
    if (constant != edges[node].empty()) {
      file.fail(node, fmt::format("node {} {}", file.declarations[node].number,
                                  constant ? "is a constant, but has an edge"
                                           : "has no edge; the file may be cut off"));
    }
    // A constant that nothing uses does no harm, unless it comes first, where d4 has the root.
    if (!has_parent[node] && (!constant || node == 0)) roots.push_back(node);
  }
  if (roots.size() > 1) {
    file.fail(roots[1], fmt::format("no edge leads to node {}; the file may be cut off",
                                    file.declarations[roots[1]].number));
  }
  return roots.at(0);
}

}  // namespace

NnfGraph::NnfGraph(const model::NnfFile& read) : file(read) {
  const model::Nnf& circuit = file.circuit;
  const EdgeLists all = edges_by_source(circuit, [](model::Nnf::Edge /*edge*/) { return true; });
  std::vector<bool> is_false(all.size());
  const auto leads_to_false = [&](std::uint32_t edge) -> bool { return is_false[target(edge)]; };
  for (const std::uint32_t node : depth_first(file, all, 0, all.size())) {
    is_false[node] = circuit.nodes[node] == Kind::kFalse ||
                     (is_or(node) ? std::ranges::all_of(all[node], leads_to_false)
                                  : std::ranges::any_of(all[node], leads_to_false));
  }
  const std::uint32_t root = find_root(file, all);
  edges = edges_by_source(circuit, [&](model::Nnf::Edge edge) { return !is_false[edge.to]; });
  if (!is_false[root]) order = depth_first(file, edges, root, root + 1);
}

}  // namespace lovasz::circuit
