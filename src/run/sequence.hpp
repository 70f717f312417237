#pragma once

#include <deque>
#include <optional>

#include "lovasz/sampler.hpp"
#include "run/runner.hpp"

namespace lovasz::run {

/// The rows from `first` on that one layout draws.
struct Stage {
  Stage(RowLayout made, std::uint64_t first_row, std::uint64_t own_seed,
        const exec::Context& context)
      : layout(std::move(made)), runner(layout, context), first(first_row), seed(own_seed) {}

  const RowLayout layout;
  Runner runner;
  const std::uint64_t first;
  const std::uint64_t seed;
  /// Whether any of its rows has been asked for.
  bool used = false;
};

/// The rows that a sampler hands out, by index. This class gives its stages' independent samples,
/// which never end.
class Sequence : public exec::Interface {
 public:
  /// `context` must outlive the sequence.
  Sequence(RowLayout layout, const exec::Context& context) : context_(context) {
    stages_.emplace_back(std::move(layout), 0, context.seed(), context);
  }

  /// That of the first stage. Later ones have the same rows, and no weaker guarantee.
  [[nodiscard]] const RowLayout& layout() const { return stages_.front().layout; }
  [[nodiscard]] std::deque<Stage>& stages() { return stages_; }
  /// The place in stages() of a row that is ready.
  [[nodiscard]] std::size_t stage_of(std::uint64_t row) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(stages_, row, {}, &Stage::first) -
                                    stages_.begin() - 1);
  }

  /// Makes some of the `count` rows from `first` on ready for draw(), and returns how many. Only
  /// the end of the sequence gives 0. Going back may start all the work again.
  virtual std::uint64_t prepare(std::uint64_t first, std::uint64_t count) {
    const std::size_t stage = stage_of(first);
    stages_[stage].used = true;
    return stage + 1 == stages_.size() ? count : std::min(count, stages_[stage + 1].first - first);
  }
  /// The tasks for some rows that are ready.
  [[nodiscard]] Tasks tasks(std::uint64_t first, std::uint64_t count) const {
    return {stages_[stage_of(first)].layout, first, count, context_};
  }
  /// Writes packed rows, from any number of threads at once.
  virtual void draw(Tasks::Range range, std::uint8_t* rows) {
    Stage& stage = stages_[stage_of(range.first)];
    stage.runner.draw(stage.seed, range, rows);
  }
  [[nodiscard]] virtual bool can_end() const { return false; }
  /// What progress reports call the drawing of rows.
  [[nodiscard]] virtual const char* phase() const { return "sampling"; }
  /// The number of rows, once that is known.
  [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }
  /// Adds what the layouts do not tell.
  virtual void add_to(SampleReport& /*report*/) const {}

 protected:
  [[nodiscard]] const exec::Context& context() const { return context_; }
  void set_size(std::uint64_t rows) { size_ = rows; }
  /// The stage gets a seed of its own. Methods read a block's random streams in different ways, so
  /// with one seed the rows on either side of the boundary could share random bits.
  void add_stage(RowLayout layout, std::uint64_t first) {
    const std::uint64_t seed = exec::Random({context_.seed(), exec::Purpose::kStage, first}).bits();
    stages_.emplace_back(std::move(layout), first, seed, context_);
  }

 private:
  const exec::Context& context_;
  std::deque<Stage> stages_;
  std::optional<std::uint64_t> size_;
};

using SequencePtr = std::unique_ptr<Sequence>;

}  // namespace lovasz::run
