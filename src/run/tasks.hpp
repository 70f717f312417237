#pragma once

#include <algorithm>
#include <cstdint>

#include "run/plan.hpp"

namespace lovasz::run {

/// Samples `first` to `first + count`, cut into tasks. The cut never changes a sample.
class Tasks {
 public:
  struct Range {
    std::uint64_t first;
    std::size_t count;
  };

  Tasks(const Plan& plan, std::uint64_t first, std::uint64_t count, unsigned threads);

  [[nodiscard]] std::uint64_t size() const {
    return first_ == end_ ? 0 : (end_ - 1) / grain_ - first_ / grain_ + 1;
  }
  [[nodiscard]] std::size_t largest() const {
    return std::min<std::uint64_t>(grain_, end_ - first_);
  }
  [[nodiscard]] Range operator[](std::uint64_t i) const {
    const std::uint64_t start = (first_ / grain_ + i) * grain_;
    const std::uint64_t first = std::max(start, first_);
    return {first, std::min(end_, start + grain_) - first};
  }

 private:
  std::uint64_t first_;
  std::uint64_t end_;
  std::size_t grain_;
};

}  // namespace lovasz::run
