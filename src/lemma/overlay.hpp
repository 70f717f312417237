#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace lovasz::lemma {

/// Undoable changes to a shared array. A small array is simply copied. For a large one the changes
/// go into a hash table, whose size follows them and not the array.
template <class T>
class Overlay {
 public:
  explicit Overlay(std::span<const T> base) : base_(base) {
    if (base.size_bytes() > kLargestCopy) {
      slots_.resize(kFirstSize);
    } else {
      copy_.assign(base.begin(), base.end());
      base_ = copy_;
    }
  }
  Overlay(const Overlay&) = delete;
  Overlay& operator=(const Overlay&) = delete;

  [[nodiscard]] T operator[](std::uint32_t key) const {
    if (slots_.empty() || trail_.empty()) return base_[key];
    const Slot& slot = slots_[find(slots_, key)];
    return slot.key == key ? slot.value : base_[key];
  }
  /// The array, while there is no change.
  [[nodiscard]] std::span<const T> base() const { return base_; }
  [[gnu::always_inline]] void prefetch(std::uint32_t key) const { __builtin_prefetch(&base_[key]); }

  void set(std::uint32_t key, T value) {
    if (slots_.empty()) return trail_.push_back({key, false, std::exchange(copy_[key], value)});
    if (4 * trail_.size() > slots_.size()) grow();
    Slot& slot = slots_[find(slots_, key)];
    trail_.push_back({key, slot.key == kEmpty, slot.value});
    slot = {key, value};
  }

  [[nodiscard]] std::size_t mark() const { return trail_.size(); }
  /// Linear probing needs no tombstones when entries leave in the reverse of their order.
  void undo(std::size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) {
      const Change& change = trail_.back();
      if (slots_.empty()) {
        copy_[change.key] = change.before;
      } else {
        slots_[find(slots_, change.key)] = {change.fresh ? kEmpty : change.key, change.before};
      }
    }
  }

 private:
  static constexpr std::uint32_t kEmpty = ~std::uint32_t{0};
  static constexpr std::size_t kLargestCopy = std::size_t{2} << 20;
  static constexpr std::size_t kFirstSize = 1024;

  struct Slot {
    std::uint32_t key = kEmpty;
    T value{};
  };
  struct Change {
    std::uint32_t key;
    bool fresh;
    T before;
  };

  static std::size_t find(const std::vector<Slot>& slots, std::uint32_t key) {
    const std::size_t mask = slots.size() - 1;
    std::size_t at = ((key * std::uint64_t{0x9e3779b97f4a7c15}) >> 32) & mask;
    while (slots[at].key != key && slots[at].key != kEmpty) at = (at + 1) & mask;
    return at;
  }

  void grow() {
    std::vector<Slot> larger(2 * slots_.size());
    for (const Change& change : trail_) {
      if (change.fresh) larger[find(larger, change.key)] = slots_[find(slots_, change.key)];
    }
    slots_ = std::move(larger);
  }

  std::vector<T> copy_;
  std::span<const T> base_;
  std::vector<Slot> slots_;
  std::vector<Change> trail_;
};

}  // namespace lovasz::lemma
