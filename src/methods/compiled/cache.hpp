#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "circuit/circuit.hpp"

namespace lovasz::methods {

/// Compiled components by their keys. Whole keys are compared, so a hash never decides a count.
/// Past its size limit it forgets its older half.
class Cache {
 public:
  struct Key {
    std::span<const std::uint8_t> bytes;
    std::uint32_t hash;
  };
  static Key hashed(std::span<const std::uint8_t> bytes);

  explicit Cache(std::size_t byte_limit) : byte_limit_(byte_limit), buckets_(kInitialBuckets) {}

  [[nodiscard]] std::optional<circuit::NodeId> find(Key key) const;
  [[gnu::always_inline]] void prefetch(Key key) const {
    __builtin_prefetch(&buckets_[bucket(key.hash)]);
  }
  void insert(Key key, circuit::NodeId node);
  void set_limit(std::size_t bytes) { byte_limit_ = bytes; }

  /// These need the nodes to have come in increasing order. truncate() forgets those from `node`
  /// on.
  void truncate(circuit::NodeId node);
  [[nodiscard]] std::size_t count_before(circuit::NodeId node) const;
  void forget_before(circuit::NodeId node) { forget_oldest(count_before(node)); }
  template <class Visit>
  void for_each_before(circuit::NodeId node, const Visit& visit) const {
    for (const Entry& entry : std::span(entries_).first(count_before(node)))
      visit(Key{{&keys_[entry.key_start], entry.key_size}, entry.hash}, entry.node);
  }

  [[nodiscard]] std::size_t bytes() const {
    return keys_.size() + entries_.size() * sizeof(Entry) + buckets_.size() * sizeof(std::uint32_t);
  }
  [[nodiscard]] std::uint64_t evictions() const { return evictions_; }

 private:
  static constexpr std::size_t kInitialBuckets = 64;

  struct Entry {
    std::uint64_t key_start;
    std::uint32_t key_size;
    std::uint32_t hash;
    circuit::NodeId node;
    /// The previous entry in the same bucket, counted from 1; 0 ends the chain.
    std::uint32_t older;
  };

  [[nodiscard]] std::size_t bucket(std::uint32_t hash) const {
    return hash & (buckets_.size() - 1);
  }
  void rehash(std::size_t buckets);
  void forget_oldest(std::size_t count);

  std::size_t byte_limit_;
  std::vector<std::uint32_t> buckets_;
  std::vector<Entry> entries_;
  std::vector<std::uint8_t> keys_;
  std::uint64_t evictions_ = 0;
};

}  // namespace lovasz::methods
