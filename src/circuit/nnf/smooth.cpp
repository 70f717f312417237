// Finds the Booleans below each node, which shows whether the circuit is decomposable, and which of
// them an edge of an OR leaves free. They are ranked in the order of a depth-first search, so that
// a node's set is a few ranges. A long range of free Booleans is made of aligned blocks, each a
// node that all edges share (Shih, Van den Broeck, Beame and Amarilli, "Smoothing Structured
// Decomposable Circuits"), so an edge grows by a logarithm only.

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "circuit/compilation.hpp"
#include "circuit/nnf/graph.hpp"
#include "lovasz/error.hpp"

namespace lovasz::circuit {
namespace {

class Smoother {
 public:
  Smoother(const NnfGraph& graph, std::uint32_t booleans, exec::Meter& meter)
      : graph_(graph), meter_(meter), ranks_(booleans, model::kNoVar), nodes_(graph.edges.size()) {}

  Circuit run() {
    for (const std::uint32_t node : graph_.order) {
      for (const std::uint32_t edge : graph_.edges[node]) ++nodes_[graph_.target(edge)].readers;
    }
    for (const std::uint32_t node : graph_.order) {
      const auto edges = graph_.edges[node];
      edges.size() > 1 && graph_.is_or(node) ? add_or(node) : add_and(node);
      for (const std::uint32_t edge : edges) {
        if (Node& child = nodes_[graph_.target(edge)]; --child.readers == 0) child.below = Ranges();
      }
    }
    // The root is the last node that was added, unless it is plain true.
    if (!graph_.order.empty() && made_.size() == 0) made_.add(branch({}, {}));
    return std::move(made_);
  }

 private:
  /// Fewer free Booleans are listed in the branch itself.
  static constexpr Var kSmallestBlock = 32;

  /// The first rank of each, and the one after its last.
  using Ranges = std::vector<std::pair<Var, Var>>;
  using Edges = std::span<const std::uint32_t>;
  struct Node {
    Ranges below;
    /// Meaningless if no Boolean is below it.
    NodeId made = 0;
    std::uint32_t readers = 0;
  };

  /// Sorts and joins the ranges. Returns a rank that two of them share, if there is one.
  static std::optional<Var> normalise(Ranges& ranges) {
    std::ranges::sort(ranges);
    std::optional<Var> shared;
    std::size_t kept = 0;
    for (const auto& [begin, end] : ranges) {
      if (kept == 0 || begin > ranges[kept - 1].second) {
        ranges[kept++] = {begin, end};
        continue;
      }
      if (begin < ranges[kept - 1].second) shared = begin;
      ranges[kept - 1].second = std::max(ranges[kept - 1].second, end);
    }
    ranges.resize(kept);
    return shared;
  }

  /// The Booleans of some edges of `node` that hold together.
  Ranges conjoined(std::uint32_t node, Edges edges) {
    Ranges all;
    for (const std::uint32_t edge : edges) {
      for (const Lit lit : graph_.file.circuit.literals[edge]) {
        Var& rank = ranks_[lit.var()];
        if (rank == model::kNoVar) {
          rank = static_cast<Var>(by_rank_.size());
          by_rank_.push_back(lit.var());
        }
        all.emplace_back(rank, rank + 1);
      }
      const Ranges& below = nodes_[graph_.target(edge)].below;
      all.insert(all.end(), below.begin(), below.end());
    }
    meter_.spend(20 * all.size() + 20);
    if (const auto shared = normalise(all)) {
      graph_.file.fail(node, fmt::format("the circuit is not decomposable: variable {} is in two "
                                         "parts of a conjunction at node {}",
                                         by_rank_[*shared] + 1, graph_.number(node)));
    }
    return all;
  }

  /// The ranks of `all` that are not in its subset `some`.
  static Ranges others(const Ranges& all, const Ranges& some) {
    Ranges rest;
    auto skipped = some.begin();
    for (auto [begin, end] : all) {
      for (; skipped != some.end() && skipped->first < end; begin = (skipped++)->second)
        rest.emplace_back(begin, skipped->first);
      rest.emplace_back(begin, end);
    }
    return rest;
  }

  /// The node that leaves `size` Booleans free from rank `first` on. `size` is a power of two, at
  /// least kSmallestBlock, and divides `first`.
  NodeId free_block(Var first, Var size) {
    if (const auto known = blocks_.find({first, size}); known != blocks_.end())
      return known->second;
    std::vector<std::uint32_t> code{0, size, 0};
    if (size == kSmallestBlock) {
      code.insert(code.end(), by_rank_.begin() + first, by_rank_.begin() + first + size);
    } else {
      code = {0, 0, 2, free_block(first, size / 2), free_block(first + size / 2, size / 2)};
    }
    return blocks_[{first, size}] = made_.add(code);
  }

  /// Appends the free Booleans to a branch that has its literals, and then the first children.
  void add_free(const Ranges& free, std::vector<std::uint32_t>& code) {
    std::vector<NodeId> blocks;
    for (auto [rank, end] : free) {
      while (rank < end) {
        Var size = std::bit_floor(end - rank);
        while (rank % size != 0) size /= 2;
        if (size < kSmallestBlock) {
          code.push_back(by_rank_[rank++]);
          ++code[1];
        } else {
          blocks.push_back(free_block(std::exchange(rank, rank + size), size));
        }
      }
    }
    code[Branch::kChildCount] = static_cast<std::uint32_t>(blocks.size());
    code.insert(code.end(), blocks.begin(), blocks.end());
  }

  std::vector<std::uint32_t> branch(Edges edges, const Ranges& free) {
    std::vector<std::uint32_t> code(Branch::kHeader);
    for (const std::uint32_t edge : edges) {
      for (const Lit lit : graph_.file.circuit.literals[edge]) code.push_back(lit.code);
    }
    code[0] = static_cast<std::uint32_t>(code.size() - Branch::kHeader);
    add_free(free, code);
    for (const std::uint32_t edge : edges) {
      const Node& child = nodes_[graph_.target(edge)];
      if (child.below.empty()) continue;
      code.push_back(child.made);
      ++code[Branch::kChildCount];
    }
    meter_.spend(code.size());
    if (made_.bytes() > kUsualMemory / 2)
      throw OutOfReach(graph_.file.name + ": the circuit is too large to hold");
    return code;
  }

  void add_and(std::uint32_t node) {
    nodes_[node].below = conjoined(node, graph_.edges[node]);
    if (!nodes_[node].below.empty()) nodes_[node].made = made_.add(branch(graph_.edges[node], {}));
  }

  /// An OR of many edges becomes a chain of nodes with two branches.
  void add_or(std::uint32_t node) {
    const Edges edges = graph_.edges[node];
    std::vector<Ranges> own;
    Ranges& all = nodes_[node].below;
    for (std::size_t i = 0; i < edges.size(); ++i) {
      own.push_back(conjoined(node, edges.subspan(i, 1)));
      all.insert(all.end(), own[i].begin(), own[i].end());
    }
    normalise(all);
    if (all.empty()) graph_.fail_as_not_deterministic(node);
    std::vector<std::uint32_t> rest = branch(edges.last(1), others(all, own.back()));
    for (std::size_t i = edges.size() - 1; i-- > 0;) {
      std::vector<std::uint32_t> both = branch(edges.subspan(i, 1), others(all, own[i]));
      both.insert(both.end(), rest.begin(), rest.end());
      nodes_[node].made = made_.add(both);
      rest = {0, 0, 1, nodes_[node].made};
    }
  }

  const NnfGraph& graph_;
  exec::Meter& meter_;
  std::vector<Var> ranks_;
  std::vector<Var> by_rank_;
  std::vector<Node> nodes_;
  std::map<std::pair<Var, Var>, NodeId> blocks_;
  Circuit made_;
};

}  // namespace

Circuit smooth(const NnfGraph& graph, std::uint32_t booleans, exec::Meter& meter) {
  return Smoother(graph, booleans, meter).run();
}

}  // namespace lovasz::circuit
