#include "methods/compiled/shared_cache.hpp"

#include <atomic>

namespace lovasz::methods {

SharedCache::Published SharedCache::take(std::span<const Source> sources,
                                         exec::Executor& executor) {
  constexpr std::size_t kFewestForThreads = 64;
  shards_.resize(std::size_t{1} << kShardBits, Cache(byte_limit_ >> kShardBits));
  arrivals_.resize(shards_.size());
  std::uint64_t all = 0;
  for (const Source source : sources) {
    source.cache->for_each_before(source.end, [&](Cache::Key key, circuit::NodeId node) {
      arrivals_[shard_of(key)].emplace_back(key, node);
      ++all;
    });
  }
  std::atomic<std::uint64_t> repeated = 0;
  const auto fill_shard = [&](std::uint64_t shard) {
    Cache& into = shards_[shard];
    for (const auto& [key, node] : arrivals_[shard]) into.prefetch(key);
    for (const auto& [key, node] : arrivals_[shard]) {
      if (into.find(key)) {
        ++repeated;
      } else {
        into.insert(key, node);
      }
    }
    arrivals_[shard].clear();
  };
  (all < kFewestForThreads ? exec::serial() : executor).for_each(shards_.size(), fill_shard);
  for (const Source source : sources) source.cache->forget_before(source.end);
  return {all, repeated};
}

std::size_t SharedCache::bytes() const {
  std::size_t sum = 0;
  for (const Cache& shard : shards_) sum += shard.bytes();
  return sum;
}

std::uint64_t SharedCache::evictions() const {
  std::uint64_t sum = 0;
  for (const Cache& shard : shards_) sum += shard.evictions();
  return sum;
}

}  // namespace lovasz::methods
