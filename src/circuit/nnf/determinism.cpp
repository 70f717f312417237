// If two edges of an OR share a solution, it is counted twice. Compilers decide on a variable, so
// that the edges imply opposite literals. A SAT solver settles the pairs that do not.

#include <fmt/format.h>

#include <array>

#include "circuit/nnf/graph.hpp"
#include "cnf/sat.hpp"
#include "lovasz/error.hpp"

namespace lovasz::circuit {
namespace {

class DeterminismCheck {
 public:
  DeterminismCheck(const NnfGraph& graph, std::uint32_t booleans, const Control& control)
      : graph_(graph),
        circuit_(graph.file.circuit),
        booleans_(booleans),
        meter_(control, kBudget + kBudgetPerLiteral * circuit_.literals.items.size()),
        seen_{std::vector<std::uint64_t>(2 * std::size_t{booleans}),
              std::vector<std::uint64_t>(2 * std::size_t{booleans})} {}

  void run(std::uint32_t node) {
    const auto edges = graph_.edges[node];
    for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
      for (const std::uint32_t other : edges.subspan(i + 1)) {
        if (!imply_opposites(edges[i], other)) ask_the_solver(node, edges[i], other);
        if (meter_.exhausted()) give_up(node);
      }
    }
  }

 private:
  static constexpr std::uint64_t kBudget = 4'000'000'000;
  static constexpr std::uint64_t kBudgetPerLiteral = 2000;

  /// Looks at the edges' own literals, and then at those of the conjunctions below them, a level at
  /// a time. That is where c2d and Dsharp put a decision.
  bool imply_opposites(std::uint32_t first, std::uint32_t second) {
    ++round_;
    level_.assign({{first, false}, {second, true}});
    for (std::size_t next = 0; next < level_.size(); ++next) {
      const auto [edge, side] = level_[next];
      meter_.spend(1 + circuit_.literals[edge].size());
      for (const Lit lit : circuit_.literals[edge]) {
        if (seen_[side ? 0 : 1][(~lit).code] == round_) return true;
        seen_[side ? 1 : 0][lit.code] = round_;
      }
      const std::uint32_t below = graph_.target(edge);
      // Nodes without variables can be shared in a conjunction, and have exponentially many paths.
      if (level_.size() > circuit_.edges.size()) break;
      if (graph_.is_or(below) && graph_.edges[below].size() > 1) continue;
      for (const std::uint32_t deeper : graph_.edges[below]) level_.emplace_back(deeper, side);
    }
    return false;
  }

  [[nodiscard]] Lit of_edge(std::uint32_t edge) const { return Lit::of(booleans_ + edge); }
  [[nodiscard]] Lit of_node(std::uint32_t node) const {
    return of_edge(static_cast<std::uint32_t>(circuit_.edges.size()) + node);
  }

  /// Each node and edge gets a variable that implies it.
  void encode() {
    cnf::Sat& sat = sat_.emplace(of_node(graph_.edges.size()).var(), meter_.control(), false);
    for (const std::uint32_t node : graph_.order) {
      cnf::Clause some{~of_node(node)};
      for (const std::uint32_t edge : graph_.edges[node]) {
        for (const Lit lit : circuit_.literals[edge]) sat.add({~of_edge(edge), lit});
        sat.add({~of_edge(edge), of_node(graph_.target(edge))});
        if (!graph_.is_or(node)) sat.add({~of_node(node), of_edge(edge)});
        some.push_back(of_edge(edge));
      }
      if (graph_.is_or(node)) sat.add(some);
      meter_.spend(cnf::Sat::kWorkToAddLiteral * some.size());
    }
  }

  void ask_the_solver(std::uint32_t node, std::uint32_t first, std::uint32_t second) {
    if (!sat_) encode();
    const std::array both{of_edge(first), of_edge(second)};
    const cnf::Sat::Answer answer = sat_->solve(both, kBudget, meter_);
    if (answer == cnf::Sat::Answer::kYes) graph_.fail_as_not_deterministic(node);
    if (answer == cnf::Sat::Answer::kUnknown) give_up(node);
    sat_->add({~both[0], ~both[1]});
  }

  [[noreturn]] void give_up(std::uint32_t node) const {
    throw OutOfReach(fmt::format(
        "{}: it is too hard to confirm that the edges of node {} exclude each other. If the "
        "compiler promises that, --lenient trusts it",
        graph_.file.name, graph_.number(node)));
  }

  const NnfGraph& graph_;
  const model::Nnf& circuit_;
  std::uint32_t booleans_;
  exec::Meter meter_;
  /// For each of the two edges, and each literal, the last round in which the edge implied it.
  std::array<std::vector<std::uint64_t>, 2> seen_;
  std::uint64_t round_ = 0;
  /// The edges to look at, each with whether it is below the second.
  std::vector<std::pair<std::uint32_t, bool>> level_;
  std::optional<cnf::Sat> sat_;
};

}  // namespace

void NnfGraph::fail_as_not_deterministic(std::uint32_t node) const {
  file.fail(node, fmt::format("the circuit is not deterministic: two edges of node {} share a "
                              "solution",
                              number(node)));
}

void check_determinism(const NnfGraph& graph, std::uint32_t booleans, const Control& control) {
  DeterminismCheck check(graph, booleans, control);
  for (const std::uint32_t node : graph.order) {
    if (graph.is_or(node)) check.run(node);
  }
}

}  // namespace lovasz::circuit
