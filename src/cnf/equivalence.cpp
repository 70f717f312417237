#include <algorithm>

#include "cnf/preprocess.hpp"

namespace lovasz::cnf {
namespace {

using Implications = model::Lists<std::uint32_t>;
constexpr std::uint32_t kNone = ~std::uint32_t{0};

/// Nodes in the order in which a depth-first search leaves them.
std::vector<std::uint32_t> finishing_order(const Implications& graph) {
  std::vector<std::uint32_t> order;
  std::vector<std::uint32_t> next(graph.size(), kNone);
  std::vector<std::uint32_t> path;
  for (std::uint32_t root = 0; root < graph.size(); ++root) {
    if (next[root] != kNone) continue;
    next[root] = 0;
    for (path.push_back(root); !path.empty();) {
      const std::uint32_t node = path.back();
      if (next[node] == graph[node].size()) {
        order.push_back(node);
        path.pop_back();
      } else if (const std::uint32_t target = graph[node][next[node]++]; next[target] == kNone) {
        next[target] = 0;
        path.push_back(target);
      }
    }
  }
  return order;
}

/// The least literal of each strongly connected component, by Kosaraju's method. An implication
/// graph is its own reverse with every literal negated.
std::vector<Lit> representatives(const Implications& graph) {
  std::vector<Lit> image(graph.size(), Lit{kNone});
  const std::vector<std::uint32_t> order = finishing_order(graph);
  std::vector<std::uint32_t> members;
  for (auto root = order.rbegin(); root != order.rend(); ++root) {
    if (image[*root].code != kNone) continue;
    image[*root].code = *root;
    members.assign(1, *root);
    for (std::size_t i = 0; i < members.size(); ++i) {
      for (const std::uint32_t negated : graph[members[i] ^ 1]) {
        if (image[negated ^ 1].code != kNone) continue;
        image[negated ^ 1].code = *root;
        members.push_back(negated ^ 1);
      }
    }
    const Lit least{std::ranges::min(members)};
    for (const std::uint32_t member : members) image[member] = least;
  }
  return image;
}

}  // namespace

void merge_equivalent(Cnf& cnf, exec::Meter& meter) {
  meter.spend(10 * cnf.literals());
  const std::vector<Lit> image =
      representatives(Implications::group(2 * std::size_t{cnf.variables()}, [&](const auto& emit) {
        for (const Clause& clause : cnf.clauses) {
          if (clause.size() != 2) continue;
          emit((~clause[0]).code, clause[1].code);
          emit((~clause[1]).code, clause[0].code);
        }
      }));
  for (Var v = 0; v < cnf.variables(); ++v) {
    const Lit least = image[Lit::of(v).code];
    if (least.var() == v) continue;
    cnf.removals.push_back({Removal::Kind::kAlias, Lit::of(v), least, {}});
    cnf.roles[least.var()] = std::max(cnf.roles[least.var()], cnf.roles[v]);
  }
  cnf.substitute(image);
  cnf.fix({});
}

}  // namespace lovasz::cnf
