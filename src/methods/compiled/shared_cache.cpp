#include "methods/compiled/shared_cache.hpp"

#include <atomic>

namespace lovasz::methods {

SharedCache::Published SharedCache::take(std::span<const Source> sources,
                                         exec::Executor& executor) {
  constexpr std::size_t kFewestForThreads = 64;
  shards_.resize(std::size_t{1} << kShardBits, Cache(byte_limit_ >> kShardBits));
  arrivals_.resize(std::max(arrivals_.size(), sources.size()));
  std::uint64_t all = 0;
  for (const Source source : sources) all += source.cache->count_before(source.end);
  exec::Executor& threads = all < kFewestForThreads ? exec::serial() : executor;
  threads.for_each(sources.size(), [&](std::uint64_t i) {
    sources[i].cache->for_each_before(sources[i].end, [&](Cache::Key key, circuit::NodeId node) {
      arrivals_[i][shard_of(key)].emplace_back(key, node);
    });
  });
  std::atomic<std::uint64_t> repeated = 0;
  threads.for_each(shards_.size(), [&](std::uint64_t shard) { repeated += fill_shard(shard); });
  threads.for_each(sources.size(),
                   [&](std::uint64_t i) { sources[i].cache->forget_before(sources[i].end); });
  return {all, repeated};
}

std::uint64_t SharedCache::fill_shard(std::size_t shard) {
  Cache& into = shards_[shard];
  for (const Arrivals& from_one : arrivals_) {
    for (const auto& [key, node] : from_one[shard]) into.prefetch(key);
  }
  std::uint64_t repeated = 0;
  for (Arrivals& from_one : arrivals_) {
    for (const auto& [key, node] : from_one[shard]) {
      if (into.find(key)) {
        ++repeated;
      } else {
        into.insert(key, node);
      }
    }
    from_one[shard].clear();
  }
  return repeated;
}

void SharedCache::clear(exec::Executor& executor) {
  executor.for_each(shards_.size(), [&](std::uint64_t shard) { shards_[shard] = Cache(0); });
  shards_.clear();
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
