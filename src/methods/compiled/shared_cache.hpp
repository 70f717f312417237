#pragma once

#include <array>
#include <span>
#include <vector>

#include "exec/executor.hpp"
#include "methods/compiled/cache.hpp"

namespace lovasz::methods {

/// The components that all workers of a search may use. It changes only between their rounds. It
/// is cut into shards by hash, so that all threads can add to it without a lock.
class SharedCache {
 public:
  /// The entries of a worker's own cache for the nodes before `end`.
  struct Source {
    Cache* cache;
    circuit::NodeId end;
  };
  struct Published {
    std::uint64_t all = 0;
    std::uint64_t repeated = 0;
  };

  explicit SharedCache(std::size_t byte_limit) : byte_limit_(byte_limit) {}

  [[nodiscard]] std::optional<circuit::NodeId> find(Cache::Key key) const {
    return shards_.empty() ? std::nullopt : shards_[shard_of(key)].find(key);
  }
  [[gnu::always_inline]] void prefetch(Cache::Key key) const {
    if (!shards_.empty()) shards_[shard_of(key)].prefetch(key);
  }
  /// Moves the sources' entries here. Of equal keys, the earliest stays.
  Published take(std::span<const Source> sources, exec::Executor& executor);
  void clear(exec::Executor& executor);

  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] std::uint64_t evictions() const;

 private:
  static constexpr int kShardBits = 6;
  /// One source's entries, by shard.
  using Arrivals = std::array<std::vector<std::pair<Cache::Key, circuit::NodeId>>, 1 << kShardBits>;

  static std::size_t shard_of(Cache::Key key) { return key.hash >> (32 - kShardBits); }
  /// Returns how many of its arrivals it had already.
  std::uint64_t fill_shard(std::size_t shard);

  std::size_t byte_limit_;
  std::vector<Cache> shards_;
  std::vector<Arrivals> arrivals_;
};

}  // namespace lovasz::methods
