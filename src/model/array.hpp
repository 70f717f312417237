#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace lovasz::model {

void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory, std::size_t bytes) noexcept;

/// Aligns to cache lines, and asks for huge pages where random access would miss the TLB.
template <class T>
struct LargeAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): the standard's name

  LargeAllocator() = default;
  template <class U>
  explicit LargeAllocator(const LargeAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_aligned(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) noexcept { free_aligned(memory, count * sizeof(T)); }
  bool operator==(const LargeAllocator&) const = default;
};

template <class T>
using Array = std::vector<T, LargeAllocator<T>>;

/// Lists laid end to end: list i is items[starts[i], starts[i + 1]).
template <class T>
struct Lists {
  Array<std::uint32_t> starts{0};
  Array<T> items;

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(starts.size() - 1); }
  [[nodiscard]] std::span<const T> operator[](std::size_t i) const {
    return {items.data() + starts[i], items.data() + starts[i + 1]};
  }
  /// Ends the list whose items were appended last.
  void close() { starts.push_back(static_cast<std::uint32_t>(items.size())); }
  void push(std::span<const T> list) {
    items.insert(items.end(), list.begin(), list.end());
    close();
  }

  /// Groups items by key, in their order. `each(emit)` calls emit(key, item), the same way twice.
  template <class Each>
  static Lists group(std::size_t keys, const Each& each) {
    Lists lists;
    lists.starts.assign(keys + 2, 0);
    each([&](std::size_t key, T /*item*/) { ++lists.starts[key + 2]; });
    for (std::size_t key = 2; key < keys + 2; ++key) lists.starts[key] += lists.starts[key - 1];
    lists.items.resize(lists.starts.back());
    each([&](std::size_t key, T item) { lists.items[lists.starts[key + 1]++] = item; });
    lists.starts.pop_back();
    return lists;
  }
};

}  // namespace lovasz::model
