#include "model/parallel_lists.hpp"

#include <utility>

namespace lovasz::model {

void Inversion::allocate() {
  std::vector<std::uint32_t> next(buckets_ + 1);
  for (std::size_t chunk = 0; chunk < chunks_; ++chunk) {
    for (std::size_t bucket = 0; bucket < buckets_; ++bucket)
      next[bucket + 1] += places_[chunk * buckets_ + bucket];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  lists_.items.resize(next.back());
  lists_.starts.resize(keys_ + 1);
  lists_.starts.back() = next.back();
  for (std::size_t chunk = 0; chunk < chunks_; ++chunk) {
    for (std::size_t bucket = 0; bucket < buckets_; ++bucket)
      next[bucket] += std::exchange(places_[chunk * buckets_ + bucket], next[bucket]);
  }
}

void Inversion::sort_bucket(std::size_t bucket, RawArray<std::uint32_t>& copy) {
  const std::uint32_t first = places_[bucket];
  const std::uint32_t end = bucket + 1 < buckets_ ? places_[bucket + 1] : lists_.starts.back();
  std::uint32_t* const items = lists_.items.data();
  copy.resize(end - first);
  std::copy(items + first, items + end, copy.data());

  const int key_bits = key_bits_;
  const std::uint32_t mask = (1U << key_bits) - 1;
  const std::size_t first_key = bucket << key_bits;
  std::vector<std::uint32_t> next(std::min<std::size_t>(mask + 1, keys_ - first_key));
  for (const std::uint32_t entry : copy) ++next[entry & mask];
  std::exclusive_scan(next.begin(), next.end(), &lists_.starts[first_key], first);
  std::copy_n(&lists_.starts[first_key], next.size(), next.begin());

  for (std::size_t chunk = 0, at = 0; chunk < chunks_; ++chunk) {
    const std::size_t stop =
        (chunk + 1 < chunks_ ? places_[(chunk + 1) * buckets_ + bucket] : end) - first;
    const auto first_source = static_cast<std::uint32_t>(chunk << source_bits_);
    for (; at < stop; ++at) items[next[copy[at] & mask]++] = first_source + (copy[at] >> key_bits);
  }
}

}  // namespace lovasz::model
