#include "methods/junction/tree.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>
#include <set>

namespace lovasz::methods::junction {
namespace {

std::vector<Rank> joined(std::span<const Rank> a, std::span<const Rank> b) {
  std::vector<Rank> both;
  both.reserve(a.size() + b.size());
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

/// Hands out ranges of one array, and takes them back.
class Ranges {
 public:
  /// The smallest gap that fits is taken, or else the array grows.
  std::uint64_t take(std::uint64_t size) {
    const auto fitting = by_size_.lower_bound({size, 0});
    if (fitting == by_size_.end()) {
      top_ += size;
      peak_ = std::max(peak_, top_);
      return top_ - size;
    }
    const auto [room, start] = *fitting;
    remove(start);
    if (room > size) add(start + size, room - size);
    return start;
  }
  void give_back(std::uint64_t start, std::uint64_t size) {
    if (gaps_.contains(start + size)) size += remove(start + size);
    if (const auto after = gaps_.lower_bound(start); after != gaps_.begin()) {
      const auto [before, length] = *std::prev(after);
      if (before + length == start) {
        start = before;
        size += remove(before);
      }
    }
    if (start + size == top_) {
      top_ = start;
    } else {
      add(start, size);
    }
  }
  [[nodiscard]] std::uint64_t peak() const { return peak_; }

 private:
  void add(std::uint64_t start, std::uint64_t size) {
    gaps_.emplace(start, size);
    by_size_.emplace(size, start);
  }
  std::uint64_t remove(std::uint64_t start) {
    const std::uint64_t size = gaps_.extract(start).mapped();
    by_size_.erase({size, start});
    return size;
  }

  std::map<std::uint64_t, std::uint64_t> gaps_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> by_size_;
  std::uint64_t top_ = 0;
  std::uint64_t peak_ = 0;
};

}  // namespace

Tree::Tree(const Tables& given, std::span<const Var> order, std::vector<Var> fixed, Request wanted)
    : tables(&given),
      sliced(std::move(fixed)),
      request(std::move(wanted)),
      nodes{{Kind::kOne}},
      ranks_(order.size(), model::kNoVar) {
  const auto append = [&](Var v) {
    if (ranks_[v] != model::kNoVar) return;
    ranks_[v] = static_cast<Rank>(order_.size());
    order_.push_back(v);
    sizes_.push_back(given.size(v));
  };
  for (const Tables::Barren& barren : given.barren) append(barren.variable);
  std::ranges::for_each(order, append);
  sizes_.push_back(static_cast<Value>(request.lanes));
  for (const Var v : sliced) slices *= given.size(v);
  eliminate_all();
  if (!request.asked.empty()) add_marginals();
  sort_into_levels();
  place_in_memory();
}

double Tree::size_of(std::span<const Rank> scope) const {
  double entries = 1;
  for (const Rank rank : scope) entries *= sizes_[rank];
  return entries;
}

std::vector<Rank> Tree::bag(const Node& node) const {
  return joined(joined(nodes[node.a].scope, nodes[node.b].scope), node.scope);
}

std::vector<Value> Tree::slice(std::uint64_t index) const {
  std::vector<Value> places;
  for (const Var v : sliced) {
    places.push_back(static_cast<Value>(index % tables->values[v].size()));
    index /= tables->values[v].size();
  }
  return places;
}

NodeId Tree::add_leaf(Kind kind, std::size_t source, std::span<const Var> variables) {
  Node leaf{kind, {}, static_cast<std::uint32_t>(source)};
  for (const Var v : variables) {
    if (!is_sliced(v)) leaf.scope.push_back(ranks_[v]);
  }
  std::ranges::sort(leaf.scope);
  if (kind == Kind::kEvidence) leaf.scope.push_back(static_cast<Rank>(order_.size()));
  leaf.size = size_of(leaf.scope);
  leaf.roundings = kind == Kind::kWeights ? 1 : 0;
  nodes.push_back(std::move(leaf));
  return static_cast<NodeId>(nodes.size() - 1);
}

NodeId Tree::add_product(NodeId a, NodeId b, std::vector<Rank> scope) {
  constexpr double kMostTerms = 1 << 12;
  constexpr double kPartialSums = 1 << 7;
  Node node{Kind::kProduct, std::move(scope), 0, a, b};
  const std::vector<Rank> all = bag(node);
  node.size = size_of(node.scope);
  node.products = size_of(all);
  // A long sum is made from partial ones, which threads can share and which round less.
  if (node.products > kMostTerms * node.size) {
    std::vector<Rank> partial = node.scope;
    for (std::size_t i = 0; size_of(partial) < kPartialSums * node.size; ++i)
      partial = joined(partial, {&all[i], 1});
    if (partial != all) return add_product(add_product(a, b, partial), kOne, std::move(node.scope));
  }
  node.roundings = nodes[a].roundings + nodes[b].roundings + node.products / node.size;
  node.level = std::max(nodes[a].level, nodes[b].level) + 1;
  nodes.push_back(std::move(node));
  return static_cast<NodeId>(nodes.size() - 1);
}

std::pair<NodeId, NodeId> Tree::pair_up(std::span<const NodeId> bucket) {
  constexpr std::size_t kPartnersTried = 8;
  if (bucket.size() <= 2)
    return {bucket.empty() ? kOne : bucket.front(), bucket.size() < 2 ? kOne : bucket.back()};
  std::set<std::pair<double, NodeId>> by_size;
  for (const NodeId id : bucket) by_size.emplace(nodes[id].size, id);
  while (by_size.size() > 2) {
    const NodeId smallest = by_size.extract(by_size.begin()).value().second;
    const auto scope_with = [&](NodeId other) {
      return joined(nodes[smallest].scope, nodes[other].scope);
    };
    const auto partner =
        std::ranges::min(by_size | std::views::take(kPartnersTried), {},
                         [&](auto item) { return size_of(scope_with(item.second)); });
    by_size.erase(partner);
    const NodeId product = add_product(smallest, partner.second, scope_with(partner.second));
    by_size.emplace(nodes[product].size, product);
  }
  return {by_size.begin()->second, by_size.rbegin()->second};
}

void Tree::eliminate_all() {
  const auto last = static_cast<Rank>(order_.size());
  std::vector<std::vector<NodeId>> buckets(last + 1);
  const auto put = [&](NodeId id) {
    buckets[nodes[id].scope.empty() ? last : nodes[id].scope.front()].push_back(id);
  };
  for (std::size_t i = 0; i < tables->barren.size() && request.draws; ++i) {
    const Tables::Barren& barren = tables->barren[i];
    eliminations.push_back(
        {barren.variable, add_leaf(Kind::kBarrenTable, i, barren.table.scope), kOne});
  }
  for (std::size_t t = 0; t < tables->tables.size(); ++t)
    put(add_leaf(Kind::kTable, t, tables->tables[t].scope));
  for (std::size_t i = 0; i < request.observed.size(); ++i)
    put(add_leaf(Kind::kEvidence, i, {&request.observed[i], 1}));
  for (auto rank = static_cast<Rank>(tables->barren.size()); rank < last; ++rank) {
    const Var v = order_[rank];
    if (buckets[rank].empty() || !tables->problem->measure.of(v).unweighted())
      put(add_leaf(Kind::kWeights, v, {&v, 1}));
    if (is_sliced(v)) continue;
    const auto [a, b] = pair_up(std::exchange(buckets[rank], {}));
    std::vector<Rank> scope = joined(nodes[a].scope, nodes[b].scope);
    scope.erase(scope.begin());
    put(add_product(a, b, std::move(scope)));
    if (request.draws) eliminations.push_back({v, a, b});
  }
  const auto [a, b] = pair_up(buckets[last]);
  total = add_product(a, b, joined(nodes[a].scope, nodes[b].scope));
}

void Tree::sort_into_levels() {
  const std::uint32_t height = std::ranges::max(nodes | std::views::transform(&Node::level));
  levels = model::Lists<NodeId>::group(height, [&](const auto& emit) {
    for (NodeId id = 0; id < nodes.size(); ++id) {
      if (nodes[id].level != 0) emit(nodes[id].level - 1, id);
    }
  });
}

void Tree::place_in_memory() {
  constexpr std::uint32_t kForever = ~std::uint32_t{0};
  constexpr std::uint64_t kNumbersInALine = 8;
  // Smaller tables keep their places, which costs less than finding them one.
  constexpr double kLeastShared = 128;
  std::vector<std::uint32_t> last_use(nodes.size());
  for (const Node& node : nodes) {
    for (const NodeId operand : {node.a, node.b})
      last_use[operand] = std::max(last_use[operand], node.level);
  }
  last_use[total] = kForever;
  for (const NodeId id : marginals) last_use[id] = kForever;
  for (const Elimination& one : eliminations) last_use[one.a] = last_use[one.b] = kForever;

  const auto room = [&](NodeId id) {
    const std::uint64_t size = exec::price_of(std::min(nodes[id].size, 0x1p44));
    return (size + kNumbersInALine - 1) / kNumbersInALine * kNumbersInALine;
  };
  const auto shares = [&](NodeId id) {
    return nodes[id].level != 0 && nodes[id].size >= kLeastShared && last_use[id] != kForever;
  };
  Ranges ranges;
  for (NodeId id = 0; id < nodes.size(); ++id) {
    if (nodes[id].level == 0 || nodes[id].size < kLeastShared)
      nodes[id].offset = ranges.take(room(id));
  }
  for (std::uint32_t level = 1; level <= levels.size(); ++level) {
    for (const NodeId id : levels[level - 1]) {
      if (nodes[id].size >= kLeastShared) nodes[id].offset = ranges.take(room(id));
    }
    for (const NodeId id : levels[level - 1]) {
      for (const NodeId operand : {nodes[id].a, nodes[id].b}) {
        if (!shares(operand) || last_use[operand] != level) continue;
        last_use[operand] = kForever;
        ranges.give_back(nodes[operand].offset, room(operand));
      }
    }
  }
  memory = ranges.peak();
}

double Tree::work() const {
  constexpr double kWorkPerNode = 40;
  double sum = 0;
  for (const Node& node : nodes) sum += kWorkPerNode + kWorkPerEntry * (node.products + node.size);
  return sum;
}

Var Tree::best_to_slice() const {
  // The shares of the memory, with large tables counted most, and of the work that have a variable.
  std::vector<double> memory_with(sizes_.size());
  std::vector<double> work_with(sizes_.size());
  double all_memory = 0;
  for (const Node& node : nodes) {
    if (node.kind != Kind::kProduct) continue;
    all_memory += node.size * node.size;
    for (const Rank rank : node.scope) memory_with[rank] += node.size * node.size;
    for (const Rank rank : bag(node))
      work_with[rank] += kWorkPerEntry * (node.products + node.size);
  }
  const double all_work = work();
  Var best = model::kNoVar;
  double best_gain = 0;
  for (Rank rank = 0; rank < order_.size(); ++rank) {
    const double saved = memory_with[rank] / all_memory * (1 - 1.0 / sizes_[rank]);
    const double added = (sizes_[rank] - 1) * (1 - work_with[rank] / all_work);
    const double gain = saved / (added + 0.02);
    if (gain > best_gain) std::tie(best, best_gain) = std::pair(order_[rank], gain);
  }
  return best;
}

}  // namespace lovasz::methods::junction
