#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <vector>

#include "cnf/propagator.hpp"

namespace lovasz::methods {

/// The learned clauses that the workers of a search pass to each other between rounds. Without
/// them, each worker would run into the same conflicts again.
class SharedClauses {
 public:
  /// The source of clauses that every worker is to get.
  static constexpr std::uint32_t kNoWorker = ~std::uint32_t{0};

  void add(std::uint32_t worker, std::vector<cnf::Propagator::Learned> learned) {
    for (cnf::Propagator::Learned& one : learned) entries_.push_back({worker, std::move(one)});
    for (; entries_.size() > kMostKept; ++dropped_) entries_.pop_front();
  }

  /// Gives a worker the others' clauses from number `next` on, and advances `next` past them.
  void copy_to(std::uint32_t worker, cnf::Propagator& propagator, std::uint64_t& next) const {
    for (next = std::max(next, dropped_); next - dropped_ < entries_.size(); ++next) {
      const Entry& entry = entries_[next - dropped_];
      if (entry.worker != worker) propagator.learn(entry.learned);
    }
  }

 private:
  /// A worker that was paused for longer would soon forget the older ones anyway.
  static constexpr std::size_t kMostKept = 20'000;

  struct Entry {
    std::uint32_t worker;
    cnf::Propagator::Learned learned;
  };

  std::deque<Entry> entries_;
  std::uint64_t dropped_ = 0;
};

}  // namespace lovasz::methods
