#pragma once

#include <algorithm>
#include <cstdint>

#include "run/row_layout.hpp"

namespace lovasz::run {

/// Samples `first` to `first + count`, cut into tasks. The cut never changes a sample.
class Tasks {
 public:
  struct Range {
    std::uint64_t first;
    std::size_t count;
    /// The width of a column.
    std::size_t words;
    /// Whether other threads are free to help with its blocks.
    bool shared = false;

    [[nodiscard]] exec::Executor& executor(const exec::Context& context) const {
      return shared ? context.executor() : exec::serial();
    }
  };

  Tasks(const RowLayout& layout, std::uint64_t first, std::uint64_t count,
        const exec::Context& context);

  [[nodiscard]] std::uint64_t size() const {
    return first_ == end_ ? 0 : (end_ - 1) / grain_ - first_ / grain_ + 1;
  }
  [[nodiscard]] std::uint64_t samples() const { return end_ - first_; }
  [[nodiscard]] std::size_t largest() const {
    return std::min<std::uint64_t>(grain_, end_ - first_);
  }
  [[nodiscard]] Range operator[](std::uint64_t i) const {
    const std::uint64_t start = (first_ / grain_ + i) * grain_;
    const std::uint64_t first = std::max(start, first_);
    return {first, std::min(end_, start + grain_) - first, words_, shared_};
  }
  [[nodiscard]] std::size_t words() const { return words_; }

  /// Whether all threads share each block, so that the tasks must run one after another.
  [[nodiscard]] bool one_at_a_time() const { return one_at_a_time_; }
  /// These are Executor::for_each() and ordered() over the tasks, with that in mind.
  void for_each(exec::Executor& executor, const exec::Executor::Task& task) const {
    (one_at_a_time_ ? exec::serial() : executor).for_each(size(), task);
  }
  void in_order(exec::Executor& executor, const exec::Executor::Task& produce,
                const exec::Executor::Task& consume) const {
    (one_at_a_time_ ? exec::serial() : executor).ordered(size(), produce, consume);
  }

 private:
  std::uint64_t first_;
  std::uint64_t end_;
  std::size_t words_;
  std::size_t grain_;
  bool one_at_a_time_ = false;
  bool shared_ = false;
};

}  // namespace lovasz::run
