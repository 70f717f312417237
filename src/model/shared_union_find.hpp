#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

#include "model/parallel_lists.hpp"

namespace lovasz::model {

/// Disjoint sets that many threads join at once. The root of a set is its least member, so the
/// result does not depend on their order.
class SharedUnionFind {
 public:
  SharedUnionFind(std::size_t size, exec::Executor& executor)
      : parent_(make_array<std::uint32_t>(size, executor, [](std::uint32_t v) { return v; })) {}

  [[gnu::always_inline]] void prefetch(std::uint32_t v) const { __builtin_prefetch(&parent_[v]); }

  // Only a root gets a new set, so any ancestor that a racing thread stores is still an ancestor.
  std::uint32_t find(std::uint32_t v) {
    for (std::uint32_t above = parent(v); above != v;) {
      const std::uint32_t higher = parent(above);
      if (higher != above) std::atomic_ref(parent_[v]).store(higher, std::memory_order_relaxed);
      v = std::exchange(above, higher);
    }
    return v;
  }

  /// Returns a member of the joined set that is, or lately was, its root.
  std::uint32_t join(std::uint32_t a, std::uint32_t b) {
    for (;;) {
      a = find(a);
      b = find(b);
      if (a == b) return a;
      if (b < a) std::swap(a, b);
      if (std::uint32_t root = b;
          std::atomic_ref(parent_[b]).compare_exchange_weak(root, a, std::memory_order_relaxed)) {
        return a;
      }
    }
  }

 private:
  std::uint32_t parent(std::uint32_t v) {
    return std::atomic_ref(parent_[v]).load(std::memory_order_relaxed);
  }

  RawArray<std::uint32_t> parent_;
};

}  // namespace lovasz::model
