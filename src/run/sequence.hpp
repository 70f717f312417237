#pragma once

#include <optional>

#include "lovasz/sampler.hpp"
#include "run/runner.hpp"

namespace lovasz::run {

/// The rows that a sampler hands out, by index. This class gives a layout's independent samples,
/// which never end.
class Sequence {
 public:
  /// `context` must outlive the sequence.
  Sequence(RowLayout layout, const exec::Context& context)
      : context_(context), layout_(std::move(layout)), runner_(layout_, context) {}
  Sequence(const Sequence&) = delete;
  Sequence& operator=(const Sequence&) = delete;
  virtual ~Sequence() = default;

  [[nodiscard]] const RowLayout& layout() const { return layout_; }
  [[nodiscard]] Runner& runner() { return runner_; }

  /// Makes some of the `count` rows from `first` on ready for draw(), and returns how many. Only
  /// the end of the sequence gives 0. Going back may start all the work again.
  virtual std::uint64_t prepare(std::uint64_t /*first*/, std::uint64_t count) { return count; }
  /// Writes packed rows, from any number of threads at once.
  virtual void draw(Tasks::Range range, std::uint8_t* rows) {
    runner_.draw(context_.seed(), range, rows);
  }
  [[nodiscard]] virtual bool can_end() const { return false; }
  /// What progress reports call the drawing of rows.
  [[nodiscard]] virtual const char* phase() const { return "sampling"; }
  /// The number of rows, once that is known.
  [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }
  /// Adds what the layout does not tell.
  virtual void add_to(SampleReport& /*report*/) const {}

 protected:
  [[nodiscard]] const exec::Context& context() const { return context_; }
  void set_size(std::uint64_t rows) { size_ = rows; }

 private:
  const exec::Context& context_;
  RowLayout layout_;
  Runner runner_;
  std::optional<std::uint64_t> size_;
};

using SequencePtr = std::unique_ptr<Sequence>;

}  // namespace lovasz::run
