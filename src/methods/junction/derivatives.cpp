#include <algorithm>
#include <ranges>

#include "methods/junction/tree.hpp"

namespace lovasz::methods::junction {

/// Adds the products that give the marginals. A table times the total's derivative by it is the
/// joint weight of its variables.
class Tree::Derivatives {
 public:
  explicit Derivatives(Tree& tree)
      : tree_(tree),
        lane_(static_cast<Rank>(tree.order_.size())),
        parents_(tree.nodes.size()),
        derivatives_(tree.nodes.size(), kNotYet),
        marginals_(lane_ + 1, kOne) {
    for (NodeId id = 0; id < parents_.size(); ++id)
      parents_[tree.nodes[id].a] = parents_[tree.nodes[id].b] = id;
    derivatives_[tree.total] = kOne;
  }

  void add_marginals() {
    const auto holding = model::Lists<NodeId>::group(lane_ + 1, [&](const auto& emit) {
      for (NodeId id = 0; id < parents_.size(); ++id) {
        for (const Rank rank : tree_.nodes[id].scope) emit(rank, id);
      }
    });
    for (const Var v : tree_.request.asked)
      marginals_[tree_.rank(v)] = tree_.is_sliced(v) ? tree_.total : kNotYet;
    // The first to be eliminated lie deepest, so that the others find most derivatives made.
    for (Rank rank = 0; rank < lane_; ++rank) {
      if (marginals_[rank] != kNotYet) continue;
      const NodeId table = std::ranges::min(holding[rank], {}, [&](NodeId id) { return cost(id); });
      if (is_large(table)) {
        add_all_marginals(table);
      } else {
        marginals_[rank] = product(table, derivative(table), {rank});
      }
    }
    for (const Var v : tree_.request.asked) tree_.marginals.push_back(marginals_[tree_.rank(v)]);
  }

 private:
  static constexpr NodeId kNotYet = ~NodeId{0};
  static constexpr double kSmallTable = 1 << 10;

  [[nodiscard]] bool is_large(NodeId id) const {
    return tree_.nodes[id].size > kSmallTable * static_cast<double>(tree_.request.lanes);
  }
  [[nodiscard]] bool is_open(Rank rank) const { return marginals_[rank] == kNotYet; }

  /// About the products for one marginal, if it is taken from this table.
  [[nodiscard]] double cost(NodeId table) const {
    // Derivatives further up are shared by many variables.
    constexpr int kOwnDerivatives = 8;
    double products = tree_.nodes[table].size;
    NodeId id = table;
    for (int i = 0; i < kOwnDerivatives && derivatives_[id] == kNotYet; ++i)
      products += tree_.nodes[id = parents_[id]].products;
    if (!is_large(table)) return products;
    const auto served =
        std::ranges::count_if(tree_.nodes[table].scope, [&](Rank rank) { return is_open(rank); });
    return (products + tree_.nodes[table].size) / static_cast<double>(served);
  }

  NodeId product(NodeId a, NodeId b, std::vector<Rank> scope) {
    const auto has_lanes = [&](const std::vector<Rank>& ranks) {
      return !ranks.empty() && ranks.back() == lane_;
    };
    if (!has_lanes(scope) && (has_lanes(tree_.nodes[a].scope) || has_lanes(tree_.nodes[b].scope)))
      scope.push_back(lane_);
    return tree_.add_product(a, b, std::move(scope));
  }

  NodeId derivative(NodeId table) {
    std::vector<NodeId> path;
    for (NodeId id = table; derivatives_[id] == kNotYet; id = parents_[id]) path.push_back(id);
    for (const NodeId id : std::views::reverse(path)) {
      const Node& parent = tree_.nodes[parents_[id]];
      derivatives_[id] = product(derivatives_[parents_[id]], parent.a == id ? parent.b : parent.a,
                                 tree_.nodes[id].scope);
    }
    return derivatives_[table];
  }

  /// One pass over a large table serves several variables, and few such tables must be kept.
  void add_all_marginals(NodeId table) {
    std::vector<Rank> open = tree_.nodes[table].scope;
    std::erase_if(open, [&](Rank rank) { return !is_open(rank); });
    for (std::span<const Rank> rest = open; !rest.empty();) {
      std::size_t taken = 1;
      while (taken < rest.size() && tree_.size_of(rest.first(taken)) < kSmallTable) ++taken;
      const std::span<const Rank> some = rest.first(taken);
      const NodeId joint = product(table, derivative(table), {some.begin(), some.end()});
      for (const Rank rank : some) marginals_[rank] = product(joint, kOne, {rank});
      rest = rest.subspan(taken);
    }
  }

  Tree& tree_;
  Rank lane_;
  std::vector<NodeId> parents_;
  std::vector<NodeId> derivatives_;
  /// By rank.
  std::vector<NodeId> marginals_;
};

void Tree::add_marginals() {
  Derivatives(*this).add_marginals();
}

}  // namespace lovasz::methods::junction
