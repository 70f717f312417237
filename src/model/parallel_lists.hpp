#pragma once

// Builds large arrays and Lists with all threads. No result depends on how many there are.

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

#include "exec/executor.hpp"
#include "exec/pool.hpp"
#include "model/array.hpp"

namespace lovasz::model {

/// The array of item(0) to item(size - 1).
template <class T, class Item>
RawArray<T> make_array(std::size_t size, exec::Executor& executor, const Item& item) {
  RawArray<T> array(size);
  executor.for_ranges(size, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) array[i] = item(static_cast<std::uint32_t>(i));
  });
  return array;
}

/// Makes room for `size` items. `expected` is a guess at the final size, which may be far too high,
/// so it is approached in steps of 8 times.
template <class T>
void grow(RawArray<T>& array, std::size_t size, std::size_t expected, exec::Executor& executor) {
  if (size > array.capacity()) {
    std::size_t capacity = expected >= size ? expected : 2 * size;
    while (capacity / 8 >= size) capacity /= 8;
    RawArray<T> larger;
    larger.reserve(std::max(capacity, array.capacity() * 3 / 2));
    larger.resize(array.size());
    executor.for_ranges(array.size(), [&](std::size_t begin, std::size_t end) {
      std::copy(array.data() + begin, array.data() + end, larger.data() + begin);
    });
    array = std::move(larger);
  }
  array.resize(size);
}

/// Lists 0 to count - 1, where each(i, emit) calls emit(item) for the items of list i. It is run
/// twice for each list.
template <class T, class Each>
Lists<T> make_lists(std::size_t count, exec::Executor& executor, const Each& each) {
  Lists<T> lists;
  lists.starts.resize(count + 1);
  std::vector<std::uint32_t> before(count / exec::Executor::kRange + 2);
  executor.for_ranges(count, [&](std::size_t begin, std::size_t end) {
    std::uint32_t items = 0;
    for (std::size_t i = begin; i < end; ++i) each(i, [&](T /*item*/) { ++items; });
    before[begin / exec::Executor::kRange + 1] = items;
  });
  std::partial_sum(before.begin(), before.end(), before.begin());
  lists.items.resize(before.back());
  executor.for_ranges(count, [&](std::size_t begin, std::size_t end) {
    std::uint32_t at = before[begin / exec::Executor::kRange];
    for (std::size_t i = begin; i < end; ++i) {
      each(i, [&](T item) { lists.items[at++] = item; });
      lists.starts[i + 1] = at;
    }
  });
  return lists;
}

/// A counting sort in two passes, for invert(). Sources are cut into chunks and keys into buckets.
/// First each chunk puts its entries into their buckets, and then each bucket is sorted in the
/// cache. In between, an entry is its source's place in the chunk and its key's place in the
/// bucket, which fit 32 bits together, so the result's own memory holds it.
class Inversion {
 public:
  Inversion(std::size_t keys, std::size_t sources)
      : keys_(keys),
        sources_(sources),
        key_bits_(std::min(bits_for_each_task(keys), 14)),
        source_bits_(std::clamp(bits_for_each_task(sources), 12, 18)),
        buckets_(((keys - 1) >> key_bits_) + 1),
        chunks_(((sources - 1) >> source_bits_) + 1),
        places_(chunks_ * buckets_) {}

  template <class Each>
  Lists<std::uint32_t> run(exec::Executor& executor, const Each& each) {
    const int key_bits = key_bits_;
    executor.for_each(chunks_, [&](std::uint64_t chunk) {
      std::vector<std::uint32_t> sizes(buckets_);
      visit(chunk, each,
            [&](std::uint32_t /*source*/, std::uint32_t key) { ++sizes[key >> key_bits]; });
      std::ranges::copy(sizes, &places_[chunk * buckets_]);
    });
    allocate();
    executor.for_each(chunks_, [&](std::uint64_t chunk) {
      executor.check();
      std::vector<std::uint32_t> next(&places_[chunk * buckets_],
                                      places_.data() + (chunk + 1) * buckets_);
      std::uint32_t* const items = lists_.items.data();
      visit(chunk, each, [&](std::uint32_t source, std::uint32_t key) {
        items[next[key >> key_bits]++] = (source << key_bits) | (key & ((1U << key_bits) - 1));
      });
    });
    exec::Pool<RawArray<std::uint32_t>> copies(
        [] { return std::make_unique<RawArray<std::uint32_t>>(); });
    executor.for_each(buckets_, [&](std::uint64_t bucket) {
      executor.check();
      copies.with([&](RawArray<std::uint32_t>& copy) { sort_bucket(bucket, copy); });
    });
    return std::move(lists_);
  }

 private:
  /// Some hundreds of tasks keep any machine busy.
  static int bits_for_each_task(std::size_t count) {
    return static_cast<int>(std::bit_width(count >> 9));
  }

  template <class Each, class Take>
  void visit(std::size_t chunk, const Each& each, const Take& take) const {
    const std::size_t first = chunk << source_bits_;
    const auto count =
        static_cast<std::uint32_t>(std::min(sources_ - first, std::size_t{1} << source_bits_));
    for (std::uint32_t i = 0; i < count; ++i)
      each(static_cast<std::uint32_t>(first + i), [&](std::uint32_t key) { take(i, key); });
  }
  /// Turns the sizes in `places_` into places.
  void allocate();
  void sort_bucket(std::size_t bucket, RawArray<std::uint32_t>& copy);

  std::size_t keys_;
  std::size_t sources_;
  int key_bits_;
  int source_bits_;
  std::size_t buckets_;
  std::size_t chunks_;
  /// For each chunk, where its entries start in each bucket.
  RawArray<std::uint32_t> places_;
  Lists<std::uint32_t> lists_;
};

/// For each key, the sources that have it, in increasing order. each(source, emit) must call
/// emit(key) for every key of that source, and is run twice.
template <class Each>
Lists<std::uint32_t> invert(std::size_t keys, std::size_t sources, exec::Executor& executor,
                            const Each& each) {
  constexpr std::size_t kFewestForThreads = 1 << 14;
  if (keys != 0 && sources >= kFewestForThreads)
    return Inversion(keys, sources).run(executor, each);
  return Lists<std::uint32_t>::group(keys, [&](const auto& emit) {
    for (std::uint32_t source = 0; source < sources; ++source)
      each(source, [&](std::uint32_t key) { emit(key, source); });
  });
}

}  // namespace lovasz::model
