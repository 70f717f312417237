#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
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
  void deallocate(T* memory, std::size_t count) noexcept {
    free_aligned(memory, count * sizeof(T));
  }
  bool operator==(const LargeAllocator&) const = default;
};

template <class T>
using Array = std::vector<T, LargeAllocator<T>>;

template <class T>
struct RawAllocator : LargeAllocator<T> {
  using LargeAllocator<T>::LargeAllocator;

  void construct(T* /*item*/) const {}
};

/// An Array whose new items are left unset, so that the tasks that fill it also share out the page
/// faults, which take as long as the filling.
template <class T>
using RawArray = std::vector<T, RawAllocator<T>>;

/// Sorts a vector, and drops its repeats.
void sort_unique(auto& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// The numbers from 0 to count - 1.
template <class T = std::uint32_t>
std::vector<T> indices(std::size_t count) {
  std::vector<T> all(count);
  std::iota(all.begin(), all.end(), T{0});
  return all;
}

/// Lists laid end to end: list i is items[starts[i], starts[i + 1]).
template <class T>
struct Lists {
  RawArray<std::uint32_t> starts{0};
  RawArray<T> items;

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(starts.size() - 1); }
  [[nodiscard]] std::span<const T> operator[](std::size_t i) const {
    return {items.data() + starts[i], items.data() + starts[i + 1]};
  }
  [[nodiscard]] std::span<T> edit(std::size_t i) {
    return {items.data() + starts[i], items.data() + starts[i + 1]};
  }
  // GCC takes a function that only prefetches for a pure one, and drops it unless it is inlined.
  [[gnu::always_inline]] void prefetch_start(std::size_t i) const {
    __builtin_prefetch(&starts[i]);
  }
  /// Ends the list whose items were appended last.
  void close() { starts.push_back(static_cast<std::uint32_t>(items.size())); }
  void push(std::span<const T> list) {
    items.insert(items.end(), list.begin(), list.end());
    close();
  }

  /// Builds one list for each key by a stable counting sort. `each(emit)` must call emit(key, item)
  /// for every item. It is run twice, and must emit the same sequence both times.
  template <class Each>
  static Lists group(std::size_t keys, const Each& each) {
    Lists lists;
    lists.starts.assign(keys + 2, 0);
    in_batches(each, [&](std::span<Keyed> batch) {
      for (const Keyed& entry : batch) __builtin_prefetch(&lists.starts[entry.key + 2]);
      for (const Keyed& entry : batch) ++lists.starts[entry.key + 2];
    });
    for (std::size_t key = 2; key < keys + 2; ++key) lists.starts[key] += lists.starts[key - 1];
    lists.items.resize(lists.starts.back());
    in_batches(each, [&](std::span<Keyed> batch) {
      for (const Keyed& entry : batch) __builtin_prefetch(&lists.starts[entry.key + 1]);
      for (Keyed& entry : batch) entry.key = lists.starts[entry.key + 1]++;
      for (const Keyed& entry : batch) __builtin_prefetch(&lists.items[entry.key]);
      for (const Keyed& entry : batch) lists.items[entry.key] = entry.item;
    });
    lists.starts.pop_back();
    return lists;
  }

 private:
  struct Keyed {
    std::size_t key;
    T item;
  };

  /// In a large formula every key is a cache miss, and batches let the misses overlap.
  template <class Each, class Take>
  static void in_batches(const Each& each, const Take& take) {
    std::array<Keyed, 128> batch;
    std::size_t size = 0;
    each([&](std::size_t key, T item) {
      batch[size++] = {key, item};
      if (size == batch.size()) take(std::span(batch).first(std::exchange(size, 0)));
    });
    take(std::span(batch).first(size));
  }
};

}  // namespace lovasz::model
