#include "lovasz/graphs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "api/access.hpp"
#include "exec/random.hpp"
#include "io/chunked_text.hpp"
#include "lovasz/error.hpp"

namespace lovasz {
namespace {

void require_size(std::uint64_t count, const char* what) {
  if (count > model::kMaxVariables)
    throw InputError(fmt::format("that passes the limit of {} {}", model::kMaxVariables, what));
}

void require_valid(const Graph& graph) {
  require_size(graph.vertices, "vertices");
  require_size(graph.edges.size(), "edges");
  for (const auto [u, v] : graph.edges) {
    if (u == v || std::min(u, v) == 0 || std::max(u, v) > graph.vertices)
      throw InputError(fmt::format("the edge {} {} does not join two vertices from 1 to {}", u, v,
                                   graph.vertices));
  }
}

/// The pairing model: each vertex has `degree` half-edges, and those are matched at random.
class Pairing {
 public:
  Pairing(std::uint32_t vertices, std::uint32_t degree, std::uint64_t seed)
      : degree_(degree),
        partner_(std::size_t{vertices} * degree),
        random_({seed, exec::Purpose::kGenerate}) {
    do {
      shuffle();
    } while (!make_simple());
  }

  /// The vertices joined to `v`, all from 0, in order.
  [[nodiscard]] std::vector<std::uint32_t> neighbours(std::uint32_t v) const {
    std::vector<std::uint32_t> found;
    for (const std::uint32_t half : halves_at(v)) found.push_back(half / degree_);
    std::ranges::sort(found);
    return found;
  }

 private:
  [[nodiscard]] std::span<const std::uint32_t> halves_at(std::uint32_t v) const {
    return std::span(partner_).subspan(std::size_t{v} * degree_, degree_);
  }
  /// The number of edges between the vertices of two half-edges. A loop counts twice.
  [[nodiscard]] std::ptrdiff_t edges_between(std::uint32_t a, std::uint32_t b) const {
    return std::ranges::count(halves_at(a / degree_), b / degree_,
                              [&](std::uint32_t half) { return half / degree_; });
  }
  void pair(std::uint32_t a, std::uint32_t b) {
    partner_[a] = b;
    partner_[b] = a;
  }

  void shuffle() {
    std::vector<std::uint32_t> order = model::indices(partner_.size());
    for (std::size_t i = 0; i < order.size(); ++i) {
      std::swap(order[i], order[i + random_.below(order.size() - i)]);
      if (i % 2 == 1) pair(order[i - 1], order[i]);
    }
  }

  /// Crosses each loop or repeated edge with a random edge. In a tiny graph none may fit.
  bool make_simple() {
    constexpr int kMostTries = 1000;
    for (std::uint32_t a = 0; a < partner_.size(); ++a) {
      for (int tries = 0; edges_between(a, partner_[a]) > 1; ++tries) {
        if (tries == kMostTries) return false;
        const std::uint32_t b = partner_[a];
        const auto c = static_cast<std::uint32_t>(random_.below(partner_.size()));
        const std::uint32_t d = partner_[c];
        if (c == a || c == b) continue;
        pair(a, c);
        pair(b, d);
        if (edges_between(a, c) == 1 && edges_between(b, d) == 1) break;
        pair(a, b);
        pair(c, d);
      }
    }
    return true;
  }

  std::uint32_t degree_;
  std::vector<std::uint32_t> partner_;
  exec::Random random_;
};

/// For each vertex, literal(edge, end) for every edge that has the vertex as that end.
template <class Literal>
model::Lists<model::Lit> by_vertex(const Graph& graph, const Literal& literal) {
  require_valid(graph);
  return model::Lists<model::Lit>::group(graph.vertices, [&](const auto& emit) {
    for (std::uint32_t e = 0; e < graph.edges.size(); ++e) {
      for (std::size_t end = 0; end < 2; ++end) emit(graph.edges[e][end] - 1, literal(e, end));
    }
  });
}

Formula with_clauses(std::size_t variables, const model::Lists<model::Lit>& clauses) {
  Formula formula(static_cast<std::uint32_t>(variables));
  for (std::uint32_t c = 0; c < clauses.size(); ++c)
    FormulaAccess::edit(formula).add_clause(clauses[c]);
  return formula;
}

}  // namespace

Graph generate_grid(std::uint32_t rows, std::uint32_t columns) {
  if (rows == 0 || columns == 0) throw InputError("a grid needs a row and a column at least");
  require_size(std::uint64_t{rows} * columns, "vertices");
  require_size(2 * std::uint64_t{rows} * columns - rows - columns, "edges");
  Graph graph{rows * columns};
  for (std::uint32_t v = 1; v <= graph.vertices; ++v) {
    if (v % columns != 0) graph.edges.push_back({v, v + 1});
    if (v + columns <= graph.vertices) graph.edges.push_back({v, v + columns});
  }
  return graph;
}

Graph generate_regular_graph(std::uint32_t vertices, std::uint32_t degree, std::uint64_t seed) {
  if (degree >= vertices || (vertices % 2 == 1 && degree % 2 == 1))
    throw InputError(
        "a regular graph needs a degree below its number of vertices, and one of the two must be "
        "even");
  require_size(vertices, "vertices");
  require_size(std::uint64_t{vertices} * degree / 2, "edges");
  // A dense graph leaves no room for crossing edges, so its complement is drawn.
  const bool dense = degree > vertices / 2;
  const Pairing pairing(vertices, dense ? vertices - 1 - degree : degree, seed);
  Graph graph{vertices};
  for (std::uint32_t v = 0; v < vertices; ++v) {
    const std::vector<std::uint32_t> drawn = pairing.neighbours(v);
    for (std::uint32_t w = v + 1; dense && w < vertices; ++w) {
      if (!std::ranges::binary_search(drawn, w)) graph.edges.push_back({v + 1, w + 1});
    }
    for (const std::uint32_t w : drawn) {
      if (!dense && w > v) graph.edges.push_back({v + 1, w + 1});
    }
  }
  return graph;
}

Formula independent_sets(const Graph& graph) {
  require_valid(graph);
  Formula formula(graph.vertices);
  for (const auto [u, v] : graph.edges)
    formula.add_clause({-static_cast<int>(u), -static_cast<int>(v)});
  return formula;
}

Formula dominating_sets(const Graph& graph) {
  const auto neighbours = by_vertex(graph, [&](std::uint32_t e, std::size_t end) {
    return model::Lit::of(graph.edges[e][1 - end] - 1);
  });
  model::Lists<model::Lit> clauses;
  for (model::Var v = 0; v < graph.vertices; ++v) {
    clauses.items.push_back(model::Lit::of(v));
    clauses.push(neighbours[v]);
  }
  return with_clauses(graph.vertices, clauses);
}

Formula edge_covers(const Graph& graph) {
  return with_clauses(
      graph.edges.size(),
      by_vertex(graph, [](std::uint32_t e, std::size_t /*end*/) { return model::Lit::of(e); }));
}

Formula matchings(const Graph& graph) {
  const auto absent = by_vertex(
      graph, [](std::uint32_t e, std::size_t /*end*/) { return model::Lit::of(e, false); });
  Formula formula(static_cast<std::uint32_t>(graph.edges.size()));
  for (std::uint32_t v = 0; v < graph.vertices; ++v) {
    for (std::size_t i = 0; i < absent[v].size(); ++i) {
      for (const model::Lit earlier : absent[v].first(i))
        FormulaAccess::edit(formula).add_clause(std::array{earlier, absent[v][i]});
    }
  }
  return formula;
}

Formula sink_free_orientations(const Graph& graph) {
  return with_clauses(graph.edges.size(), by_vertex(graph, [](std::uint32_t e, std::size_t end) {
                        return model::Lit::of(e, end == 0);
                      }));
}

void write_graph(const Graph& graph, const Sink& sink) {
  require_valid(graph);
  io::ChunkedText text(sink);
  text.add(fmt::format("p edge {} {}\n", graph.vertices, graph.edges.size()));
  for (const auto [u, v] : graph.edges) text.add(fmt::format("e {} {}\n", u, v));
  text.flush();
}

}  // namespace lovasz
