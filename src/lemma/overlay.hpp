#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace lovasz::lemma {

/// A few undoable changes to a large shared array. Its size follows the changes, not the array.
template <class T>
class Overlay {
 public:
  explicit Overlay(std::span<const T> base) : base_(base), slots_(kFirstSize) {}

  [[nodiscard]] T operator[](std::uint32_t key) const {
    if (trail_.empty()) return base_[key];
    const Slot& slot = slots_[find(key)];
    return slot.key == key ? slot.value : base_[key];
  }
  void prefetch(std::uint32_t key) const { __builtin_prefetch(&base_[key]); }

  void set(std::uint32_t key, T value) {
    if (4 * trail_.size() > slots_.size()) grow();
    Slot& slot = slots_[find(key)];
    trail_.push_back({key, slot.key == kEmpty, slot.value});
    slot = {key, value};
  }

  [[nodiscard]] std::size_t mark() const { return trail_.size(); }
  /// Linear probing needs no tombstones when entries leave in the reverse of their order.
  void undo(std::size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) {
      const Change& change = trail_.back();
      slots_[find(change.key)] = {change.fresh ? kEmpty : change.key, change.before};
    }
  }

 private:
  static constexpr std::uint32_t kEmpty = ~std::uint32_t{0};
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

  [[nodiscard]] std::size_t find(std::uint32_t key) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = ((key * std::uint64_t{0x9e3779b97f4a7c15}) >> 32) & mask;
    while (slots_[at].key != key && slots_[at].key != kEmpty) at = (at + 1) & mask;
    return at;
  }

  void grow() {
    Overlay larger(base_);
    larger.slots_.resize(2 * slots_.size());
    for (const Change& change : trail_) {
      if (change.fresh) larger.slots_[larger.find(change.key)] = slots_[find(change.key)];
    }
    slots_ = std::move(larger.slots_);
  }

  std::span<const T> base_;
  std::vector<Slot> slots_;
  std::vector<Change> trail_;
};

}  // namespace lovasz::lemma
