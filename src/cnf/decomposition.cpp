#include "cnf/decomposition.hpp"

#include <algorithm>
#include <queue>

#include "model/elimination_graph.hpp"

namespace lovasz::cnf {
namespace {

using Graph = std::vector<std::vector<Var>>;

/// A longer clause adds a path to the graph, since its clique would take quadratic memory.
constexpr std::size_t kWidestClique = 128;
/// Fill is taken as degree squared above the first limit, and elimination stops above the second.
constexpr std::size_t kMaxDegreeForFill = 64;
constexpr std::size_t kMaxEliminationDegree = 400;
/// A larger tree is split at its centroid again, or a long path would make the search as deep.
constexpr std::size_t kLargestUncut = 1500;

exec::Resumable<model::EliminationGraph> primal_graph(const Cnf& cnf, exec::Meter& meter) {
  model::EliminationGraph graph(cnf.variables());
  for (const Clause& clause : cnf.clauses) {
    const std::size_t reach =
        clause.size() > kWidestClique || meter.exhausted() ? 1 : clause.size();
    meter.spend(clause.size() * reach);
    co_yield meter.unpaid();
    for (std::size_t i = 0; i < clause.size(); ++i) {
      for (std::size_t j = i + 1; j < std::min(clause.size(), i + reach + 1); ++j) {
        graph.neighbours[clause[i].var()].push_back(clause[j].var());
        graph.neighbours[clause[j].var()].push_back(clause[i].var());
      }
    }
  }
  for (auto& neighbours : graph.neighbours) model::sort_unique(neighbours);
  co_return graph;
}

/// Greedy elimination by least fill.
class MinFillElimination {
 public:
  MinFillElimination(model::EliminationGraph& graph, exec::Meter& meter)
      : graph_(graph),
        meter_(meter),
        marked_(graph.neighbours.size()),
        cost_(marked_.size()),
        eliminated_(marked_.size()) {}

  /// Returns the eliminated variables, in order.
  exec::Resumable<std::vector<Var>> run(std::size_t most_degree) {
    for (Var v = 0; v < graph_.neighbours.size(); ++v) {
      co_yield meter_.unpaid();
      update(v);
    }
    std::vector<Var> order;
    while (!queue_.empty() && !meter_.exhausted()) {
      const auto [cost, v] = queue_.top();
      queue_.pop();
      if (eliminated_[v] || cost_[v] != cost) continue;
      if (graph_.neighbours[v].size() > most_degree) break;
      co_yield meter_.unpaid();
      eliminated_[v] = true;
      order.push_back(v);
      meter_.spend(graph_.eliminate(v));
      for (const Var u : graph_.neighbours[v]) update(u);
    }
    co_return order;
  }

 private:
  using Entry = std::pair<std::uint64_t, Var>;

  void update(Var v) {
    const std::vector<Var>& neighbours = graph_.neighbours[v];
    std::uint64_t fill = neighbours.size() * neighbours.size();
    if (neighbours.size() <= kMaxDegreeForFill && !meter_.exhausted()) {
      for (const Var u : neighbours) marked_[u] = 1;
      for (const Var u : neighbours) fill -= 1 + count_common(graph_.neighbours[u], neighbours);
      for (const Var u : neighbours) marked_[u] = 0;
    }
    cost_[v] = fill * 1024 + neighbours.size() + 1;
    queue_.emplace(cost_[v], v);
  }

  /// How many of `list` are among the marked `neighbours`.
  std::uint64_t count_common(const std::vector<Var>& list, const std::vector<Var>& neighbours) {
    meter_.spend(std::min(list.size(), 16 * neighbours.size()) / 2);
    std::uint64_t count = 0;
    if (list.size() > 16 * neighbours.size()) {
      for (const Var w : neighbours) count += std::ranges::binary_search(list, w) ? 1 : 0;
    } else {
      for (const Var w : list) count += marked_[w];
    }
    return count;
  }

  model::EliminationGraph& graph_;
  exec::Meter& meter_;
  std::vector<std::uint8_t> marked_;
  std::vector<std::uint64_t> cost_;
  std::vector<bool> eliminated_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

/// Gives variables their depths, from the centroid of a tree of bags outwards.
class CentroidRanking {
 public:
  CentroidRanking(const Graph& bags, const Graph& tree, std::size_t variables)
      : bags_(bags),
        tree_(tree),
        done_(tree.size()),
        parent_(tree.size()),
        number_(tree.size()),
        depth_(variables, kUnranked) {}

  std::vector<std::uint32_t> run() {
    for (Var root = 0; root < tree_.size(); ++root) {
      if (!done_[root]) rank(root, 0);
    }
    return std::move(depth_);
  }

 private:
  static constexpr std::uint32_t kUnranked = ~std::uint32_t{0};

  /// The nodes that `root` reaches, parents first.
  std::vector<Var> subtree(Var root) {
    std::vector<Var> nodes{root};
    parent_[root] = root;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      for (const Var next : tree_[nodes[i]]) {
        if (done_[next] || next == parent_[nodes[i]]) continue;
        parent_[next] = nodes[i];
        nodes.push_back(next);
      }
    }
    return nodes;
  }

  Var centroid(const std::vector<Var>& nodes) {
    std::size_t total = 0;
    for (const Var node : nodes) total += number_[node] = weight(node);
    for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
      if (2 * std::size_t{number_[*node]} > total) return *node;
      number_[parent_[*node]] += number_[*node];
    }
    return nodes.front();
  }

  /// The last bag holds all variables that were not eliminated. Every other bag introduces one.
  [[nodiscard]] std::uint32_t weight(Var node) const {
    return node + 1 == bags_.size() ? static_cast<std::uint32_t>(bags_[node].size()) : 1;
  }

  /// Gives `depth` to the bag's unranked variables, and returns the depth for the bag's children.
  std::uint32_t rank_bag(Var node, std::uint32_t depth) {
    done_[node] = true;
    bool fresh = false;
    for (const Var v : bags_[node]) {
      if (depth_[v] != kUnranked) continue;
      depth_[v] = depth;
      fresh = true;
    }
    return depth + (fresh ? 1 : 0);
  }

  // Each level of the recursion halves the tree.
  void rank(Var root, std::uint32_t depth) {
    const std::vector<Var> nodes = subtree(centroid(subtree(root)));
    number_[nodes.front()] = rank_bag(nodes.front(), depth);
    if (nodes.size() <= kLargestUncut) {
      for (const Var node : std::span(nodes).subspan(1))
        number_[node] = rank_bag(node, number_[parent_[node]]);
      return;
    }
    for (const Var next : tree_[nodes.front()]) {
      if (!done_[next]) rank(next, depth + 1);
    }
  }

  const Graph& bags_;
  const Graph& tree_;
  std::vector<bool> done_;
  std::vector<Var> parent_;
  std::vector<std::uint32_t> number_;
  std::vector<std::uint32_t> depth_;
};

}  // namespace

exec::Resumable<Decomposition> decompose(const Cnf& cnf, std::size_t most_width,
                                         exec::Meter& meter) {
  model::EliminationGraph graph = co_await primal_graph(cnf, meter);
  MinFillElimination elimination(graph, meter);
  const std::vector<Var> order =
      co_await elimination.run(std::min(most_width, kMaxEliminationDegree));
  const auto rest = static_cast<Var>(order.size());
  std::vector<Var> position(cnf.variables(), rest);
  for (Var i = 0; i < rest; ++i) position[order[i]] = i;

  Graph bags(rest + 1);
  Graph tree(rest + 1);
  for (Var v = 0; v < cnf.variables(); ++v) {
    const Var node = position[v];
    if (node != rest) bags[node] = std::move(graph.neighbours[v]);
    if (node != rest && !bags[node].empty()) {
      const Var parent =
          position[std::ranges::min(bags[node], {}, [&](Var u) { return position[u]; })];
      tree[node].push_back(parent);
      tree[parent].push_back(node);
    }
    bags[node].push_back(v);
  }
  Decomposition result;
  for (const auto& bag : bags)
    result.width = std::max(result.width, static_cast<std::uint32_t>(bag.size()));
  result.depth = CentroidRanking(bags, tree, cnf.variables()).run();
  co_return result;
}

}  // namespace lovasz::cnf
