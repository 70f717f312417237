#pragma once

#include <cstdint>
#include <numeric>
#include <utility>

#include "model/array.hpp"

namespace lovasz::model {

/// Disjoint sets. The root of a set is its least member.
class UnionFind {
 public:
  explicit UnionFind(std::size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  /// Makes `v` a singleton again. Every member of its old set must be reset before the next find().
  void reset(std::uint32_t v) { parent_[v] = v; }

  std::uint32_t find(std::uint32_t v) {
    while (parent_[v] != v) v = parent_[v] = parent_[parent_[v]];
    return v;
  }

  /// Joins the set whose root is `root` with the set of `v`, and returns the new root.
  std::uint32_t join(std::uint32_t root, std::uint32_t v) {
    std::uint32_t other = find(v);
    if (other < root) std::swap(root, other);
    parent_[other] = root;
    return root;
  }

 private:
  Array<std::uint32_t> parent_;
};

}  // namespace lovasz::model
