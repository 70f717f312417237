#include "methods/compiled/cache.hpp"

#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace lovasz::methods {

Cache::Key Cache::hashed(std::span<const std::uint8_t> bytes) {
  return {bytes, static_cast<std::uint32_t>(XXH3_64bits(bytes.data(), bytes.size()))};
}

std::optional<circuit::NodeId> Cache::find(Key key) const {
  const std::uint32_t hash = key.hash;
  for (std::uint32_t at = buckets_[bucket(hash)]; at != 0; at = entries_[at - 1].older) {
    const Entry& entry = entries_[at - 1];
    if (entry.hash == hash && entry.key_size == key.bytes.size() &&
        std::memcmp(&keys_[entry.key_start], key.bytes.data(), key.bytes.size()) == 0) {
      return entry.node;
    }
  }
  return {};
}

void Cache::insert(Key key, circuit::NodeId node) {
  if (bytes() > byte_limit_ && !entries_.empty()) {
    ++evictions_;
    forget_oldest((entries_.size() + 1) / 2);
  }
  if (2 * entries_.size() >= buckets_.size()) rehash(2 * buckets_.size());
  const std::uint32_t hash = key.hash;
  const auto number = static_cast<std::uint32_t>(entries_.size() + 1);
  entries_.push_back({keys_.size(), static_cast<std::uint32_t>(key.bytes.size()), hash, node,
                      std::exchange(buckets_[bucket(hash)], number)});
  keys_.insert(keys_.end(), key.bytes.begin(), key.bytes.end());
}

void Cache::truncate(circuit::NodeId node) {
  for (; !entries_.empty() && entries_.back().node >= node; entries_.pop_back()) {
    buckets_[bucket(entries_.back().hash)] = entries_.back().older;
    keys_.resize(entries_.back().key_start);
  }
}

void Cache::rehash(std::size_t buckets) {
  buckets_.assign(buckets, 0);
  std::uint32_t number = 0;
  for (Entry& entry : entries_) entry.older = std::exchange(buckets_[bucket(entry.hash)], ++number);
}

std::size_t Cache::count_before(circuit::NodeId node) const {
  return static_cast<std::size_t>(std::ranges::lower_bound(entries_, node, {}, &Entry::node) -
                                  entries_.begin());
}

void Cache::forget_oldest(std::size_t count) {
  if (count == 0) return;
  entries_.erase(entries_.begin(), entries_.begin() + static_cast<std::ptrdiff_t>(count));
  const std::uint64_t dropped = entries_.empty() ? keys_.size() : entries_.front().key_start;
  keys_.erase(keys_.begin(), keys_.begin() + static_cast<std::ptrdiff_t>(dropped));
  for (Entry& entry : entries_) entry.key_start -= dropped;
  rehash(std::bit_ceil(std::max(2 * entries_.size(), kInitialBuckets)));
}

}  // namespace lovasz::methods
