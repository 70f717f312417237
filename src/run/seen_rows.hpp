#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "run/row_layout.hpp"

namespace lovasz::run {

/// A set of packed rows, in which two rows are the same if they agree on the projection. It keeps
/// 128 bits for each: the row itself if that fits, and otherwise its hash.
class SeenRows {
 public:
  struct Key {
    std::uint64_t low = 0;
    std::uint64_t high = 0;

    auto operator<=>(const Key&) const = default;
  };

  SeenRows(const RowLayout& layout, const exec::Context& context);

  /// Any number of threads may call it at once.
  void make_keys(const std::uint8_t* rows, std::span<Key> keys) const;
  /// Starts to fetch what insert() reads.
  void prefetch(Key key) const { __builtin_prefetch(&slots_[home(key)]); }
  /// Returns whether the key is new.
  bool insert(Key key);
  [[nodiscard]] bool contains(Key key) const;

 private:
  [[nodiscard]] std::size_t home(Key key) const;
  /// The slot that has the key, or the empty one where it belongs.
  [[nodiscard]] std::size_t find(Key key) const;
  void grow();

  const exec::Context& context_;
  std::size_t row_bytes_;
  /// The bits of the projection, or empty if a row has no others.
  std::vector<std::uint8_t> mask_;
  /// A key of zeros marks an empty slot.
  model::Array<Key> slots_;
  std::uint64_t stored_ = 0;
  bool has_zero_ = false;
};

}  // namespace lovasz::run
