#include "io/graphs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/chunked_text.hpp"
#include "lovasz/error.hpp"
#include "model/builder.hpp"

namespace lovasz::io {
namespace {

using model::Var;

/// Collects the edges of an hMETIS, METIS, PACE or DIMACS graph file, and turns them into
/// constraints.
class EdgeListReader {
 public:
  EdgeListReader(Lines& lines, const ReadOptions& options) : lines_(lines), options_(options) {
    if ((options.colors != 0) == options.hitting_set ||
        (options.hitting_set && options.max_same != 0)) {
      lines.fail(
          "a graph or hypergraph needs either --colors Q, with or without --max-same T, or "
          "--hitting-set");
    }
  }

  /// The next line that is not blank, and does not start with one of `comments`.
  std::optional<std::string_view> next(std::string_view comments) {
    while (const auto line = lines_.next()) {
      const std::string_view text = trimmed(*line);
      if (!text.empty() && comments.find(text.front()) == std::string_view::npos) return text;
    }
    return {};
  }

  std::int64_t number(std::string_view& rest, const char* what) const {
    const std::string_view word = take_word(rest);
    const std::int64_t value = to_integer(word).value_or(-1);
    if (value < 0)
      lines_.fail(
          fmt::format("expected {}, found {}", what, word.empty() ? "nothing" : quote(word)));
    return value;
  }

  void declare(std::int64_t vertices, std::int64_t edges) {
    if (vertices > model::kMaxVariables) {
      lines_.fail(fmt::format("the header passes the limit of {} variables", model::kMaxVariables));
    }
    vertices_ = vertices;
    declared_ = edges;
    header_line_ = lines_.number();
  }
  [[nodiscard]] std::int64_t found() const { return std::ssize(edges_); }

  Var vertex(std::string_view& rest) {
    const std::int64_t v = number(rest, "a vertex");
    if (v == 0 || v > model::kMaxVariables)
      lines_.fail(fmt::format("vertices count from 1 to {}, so {} is none", vertices_, v));
    if (v > vertices_)
      report_mismatch(
          lines_.number(),
          fmt::format("vertex {} is above the {} that the header declares", v, vertices_));
    vertices_ = std::max(vertices_, v);
    return static_cast<Var>(v - 1);
  }

  void add_pair(Var a, Var b) { edges_.push_back({std::min(a, b), std::max(a, b)}); }

  /// Returns how many vertices the line lists.
  std::size_t add(std::string_view rest) {
    std::vector<Var>& edge = edges_.emplace_back();
    while (!trimmed(rest).empty()) edge.push_back(vertex(rest));
    const std::size_t listed = edge.size();
    model::sort_unique(edge);
    if (edge.size() == 1 && options_.colors != 0 && options_.max_same == 0) {
      warn(lines_, lines_.number(), "an edge of one vertex is always monochromatic", options_);
    }
    return listed;
  }

  /// A graph file often lists each edge in both directions, and its header may count such an edge
  /// once or twice. Both counts are accepted if `graph` is set.
  model::Problem finish(bool graph) {
    const std::int64_t listed = found();
    model::sort_unique(edges_);
    if (listed != declared_ && (!graph || found() != declared_)) {
      report_count_mismatch(lines_, header_line_, {"edges", declared_, listed}, false, options_);
    }
    model::Problem problem;
    problem.variables = static_cast<std::uint32_t>(vertices_);
    problem.logical = options_.hitting_set;
    if (!options_.hitting_set) problem.measure.set_all(model::Domain::range(options_.colors));
    for (const std::vector<Var>& edge : edges_) {
      if (options_.hitting_set) {
        std::vector<model::Lit> clause(edge.size());
        std::ranges::transform(edge, clause.begin(), [](Var v) { return model::Lit::of(v); });
        problem.add_clause(clause);
      } else if (options_.max_same != 0) {
        model::add_at_most_same(problem, edge, options_.max_same);
      } else {
        model::add_not_all_equal(problem, edge);
      }
    }
    if (options_.ignore_unused) {
      std::vector<bool> used(problem.variables);
      for (const std::vector<Var>& edge : edges_) {
        for (const Var v : edge) used[v] = true;
      }
      problem.show_only(used);
    }
    return problem;
  }

 private:
  void report_mismatch(std::uint64_t line, const std::string& text) const {
    report_header_mismatch(lines_, line, text, options_);
  }

  Lines& lines_;
  const ReadOptions& options_;
  std::vector<std::vector<Var>> edges_;
  std::int64_t vertices_ = 0;
  std::int64_t declared_ = 0;
  std::uint64_t header_line_ = 0;
};

/// A vertex lists a neighbour.
struct Arc {
  Var from;
  Var to;
  std::uint64_t line;

  [[nodiscard]] std::pair<Var, Var> ends() const { return {from, to}; }
};

/// The numbers on a line of a METIS file that are not neighbours.
struct MetisLayout {
  /// The vertex's size and weights.
  std::int64_t before_neighbours = 0;
  bool edge_weights = false;
};

/// Reads what follows the two sizes in the header.
MetisLayout read_metis_layout(const EdgeListReader& edges, const Lines& lines,
                              std::string_view rest) {
  const std::int64_t digits = rest.empty() ? 0 : edges.number(rest, "a weight format");
  const std::int64_t weights = rest.empty() ? 1 : edges.number(rest, "the number of weights");
  if (!rest.empty() || digits % 10 > 1 || digits / 10 % 10 > 1 || digits / 100 > 1 ||
      weights > model::kMaxVariables) {
    lines.fail(
        "expected `VERTICES EDGES`, and perhaps a format such as 011 and a number of weights");
  }
  return {digits / 100 + digits / 10 % 10 * std::max<std::int64_t>(weights, 1), digits % 10 == 1};
}

/// Adds each edge once. METIS lists it at both of its ends.
void add_arcs(std::vector<Arc> arcs, EdgeListReader& edges, const Lines& lines,
              const ReadOptions& options) {
  std::ranges::sort(arcs, {}, &Arc::ends);
  bool reported = false;
  for (const Arc& arc : arcs) {
    const bool mutual =
        std::ranges::binary_search(arcs, std::pair(arc.to, arc.from), {}, &Arc::ends);
    if (!mutual && !std::exchange(reported, true)) {
      report_header_mismatch(
          lines, arc.line,
          fmt::format(
              "vertex {0} lists {1} as a neighbour, but {1} does not list {0}, as it must in "
              "METIS (a hypergraph needs --input-format hmetis)",
              arc.from + 1, arc.to + 1),
          options);
    }
    if (!mutual || arc.from < arc.to) edges.add_pair(arc.from, arc.to);
  }
}

/// Whether `read` takes the text without complaint, under strict options.
bool fits(model::Problem (*read)(Lines&, const ReadOptions&), std::string_view text,
          ReadOptions options) {
  options.lenient = false;
  options.warn = nullptr;
  Lines lines(open_text(text), "", options.control.get());
  try {
    return read(lines, options).variables != 0;
  } catch (const InputError&) {
    return false;
  }
}

model::Problem read_neighbour_lists(Lines& lines, const ReadOptions& options, bool any_count) {
  EdgeListReader edges(lines, options);
  std::string_view header = edges.next("%").value_or("");
  const std::uint64_t header_line = lines.number();
  const std::int64_t vertices = edges.number(header, "the number of vertices");
  const std::int64_t count = edges.number(header, "the number of edges");
  const MetisLayout layout = read_metis_layout(edges, lines, header);
  edges.declare(vertices, count);
  std::vector<Arc> arcs;
  // A blank line is a vertex without neighbours. Editors add and remove such lines at the end.
  for (std::int64_t from = 0; const auto line = lines.next();) {
    std::string_view rest = trimmed(*line);
    if (rest.starts_with('%') || (rest.empty() && from == vertices)) continue;
    if (from == vertices)
      lines.fail(fmt::format("the header declares {} vertices, but the file has more", vertices));
    for (std::int64_t i = 0; i < layout.before_neighbours; ++i)
      edges.number(rest, "a vertex weight");
    while (!rest.empty()) {
      arcs.push_back({static_cast<Var>(from), edges.vertex(rest), lines.number()});
      if (arcs.back().to == from) {
        lines.fail(
            fmt::format("vertex {} lists itself, which METIS forbids (a hypergraph needs "
                        "--input-format hmetis)",
                        from + 1));
      }
      if (layout.edge_weights) edges.number(rest, "an edge weight");
    }
    ++from;
  }
  add_arcs(std::move(arcs), edges, lines, options);
  if (any_count) edges.declare(vertices, edges.found());
  // The count is what tells METIS from other lists of numbers, so too many are an error too.
  if (edges.found() > count && !options.lenient && !any_count) {
    report_header_mismatch(
        lines, header_line,
        fmt::format("the header declares {} edges, but the file has {}", count, edges.found()),
        options);
  }
  return edges.finish(false);
}

/// Some writers count each edge at both of its ends.
model::Problem read_metis_of_any_count(Lines& lines, const ReadOptions& options) {
  return read_neighbour_lists(lines, options, true);
}

}  // namespace

model::Problem read_metis(Lines& lines, const ReadOptions& options) {
  return read_neighbour_lists(lines, options, false);
}

model::Problem read_metis_or_hmetis(Lines& lines, const ReadOptions& options) {
  const std::string_view text = lines.whole();
  if (!fits(read_metis, text, options)) {
    if (fits(read_metis_of_any_count, text, options) && fits(read_hmetis, text, options)) {
      warn(
          lines, 1,
          "this is read as a hypergraph in the format of hMETIS, but only its count of edges keeps "
          "it from being a graph in that of METIS; --input-format chooses",
          options);
    }
    return read_hmetis(lines, options);
  }
  if (!fits(read_hmetis, text, options)) return read_metis(lines, options);
  lines.fail(
      "this reads both as a graph in METIS's format and as a hypergraph in that of hMETIS; choose "
      "with --input-format metis or hmetis, or the ending .graph or .hgr");
}

model::Problem read_hmetis(Lines& lines, const ReadOptions& options) {
  EdgeListReader edges(lines, options);
  std::string_view header = edges.next("%").value_or("");
  const std::int64_t count = edges.number(header, "the number of edges");
  const std::int64_t vertices = edges.number(header, "the number of vertices");
  const std::int64_t weights = header.empty() ? 0 : edges.number(header, "a weight format");
  if (!header.empty() || weights % 10 > 1 || weights / 10 > 1) {
    lines.fail("expected `EDGES VERTICES`, and perhaps the format 1, 10 or 11");
  }
  edges.declare(vertices, count);
  std::int64_t vertex_weights = 0;
  while (auto line = edges.next("%")) {
    if (weights >= 10 && edges.found() == count) {
      edges.number(*line, "a vertex weight");
      if (++vertex_weights > vertices || !line->empty())
        lines.fail("expected one weight for each vertex after the edges");
      continue;
    }
    // Only the declared count tells an edge from a vertex weight, or hMETIS from any list of
    // numbers, so extra lines are an error.
    if (edges.found() == count && !options.lenient) {
      report_header_mismatch(
          lines, lines.number(),
          fmt::format("the header declares {} edges, but the file has more", count), options);
    }
    if (weights % 10 == 1) edges.number(*line, "an edge weight");
    if (edges.add(*line) == 0) lines.fail("the edge has a weight, but no vertex");
  }
  if (weights >= 10 && edges.found() == count && vertex_weights != vertices) {
    report_header_mismatch(lines, lines.number(),
                           fmt::format("the header declares {} vertex weights, but the file has {}",
                                       vertices, vertex_weights),
                           options);
  }
  return edges.finish(false);
}

model::Problem read_edges(Lines& lines, bool graph, const ReadOptions& options) {
  EdgeListReader edges(lines, options);
  std::string_view header = edges.next("cC%").value_or("");
  if (!is_keyword(take_word(header), "p"))
    lines.fail(graph ? "expected a `p edge` header" : "expected a `p hs` header");
  take_word(header);
  const std::int64_t vertices = edges.number(header, "the number of vertices");
  edges.declare(vertices, edges.number(header, "the number of edges"));
  if (!header.empty())
    lines.fail("expected the end of the header, found " + quote(trimmed(header)));
  while (auto line = edges.next("cC%")) {
    if (!graph) {
      edges.add(*line);
      continue;
    }
    const std::string kind = lowered(take_word(*line));
    // These lines give vertex weights, or the dimension, coordinates and parameters of a generated
    // graph, and are skipped.
    if (kind == "n" || kind == "d" || kind == "v" || kind == "x") continue;
    if (kind != "e" || edges.add(*line) != 2) lines.fail("expected `e U V`");
  }
  return edges.finish(graph);
}

void write_hmetis(const model::Problem& problem, const Sink& sink) {
  ChunkedText text(sink);
  text.add(fmt::format("{} {}\n", problem.constraints(), problem.variables));
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    const auto scope = problem.scope(c);
    if (scope.empty()) throw InputError("hMETIS cannot hold an empty edge");
    for (const model::Lit& lit : scope) {
      text.add(std::to_string(lit.var() + 1));
      text.add(&lit == &scope.back() ? "\n" : " ");
    }
  }
  text.flush();
}

}  // namespace lovasz::io
