#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "exec/context.hpp"
#include "exec/random.hpp"
#include "kernels/lanes.hpp"
#include "model/array.hpp"
#include "model/row.hpp"

namespace lovasz::methods {

/// The samples that share a set of columns: sample i is lane i % lanes of block i / lanes.
/// Only lanes `first` to `end` are wanted. What a lane holds must not depend on that range.
struct Block {
  std::uint64_t seed = 0;
  /// The method's place in the plan, which keeps its streams apart from the others'.
  std::uint64_t part = 0;
  std::uint64_t index = 0;
  kernels::Columns columns;
  std::size_t first = 0;
  std::size_t end = 0;
  /// The threads that would otherwise be idle while this block is drawn.
  exec::Executor* executor = &exec::serial();

  /// The index of the sample in a lane.
  [[nodiscard]] std::uint64_t sample_in(std::size_t lane) const {
    return index * columns.lanes() + lane;
  }
  [[nodiscard]] kernels::Mask wanted() const;
  /// Vector streams for the whole block.
  [[nodiscard]] kernels::Streams streams() const;
  /// Vector streams for one lane alone.
  [[nodiscard]] kernels::Streams lane_streams(std::size_t lane) const;
  /// Vector streams for one pass of the block's work, which can then be repeated or left out. They
  /// are keyed as if all blocks had the full width.
  [[nodiscard]] kernels::Streams pass_streams(std::uint64_t pass) const;
  [[nodiscard]] exec::Random lane_random(std::size_t lane, std::uint64_t attempt = 0) const {
    return exec::Random({seed, exec::Purpose::kRow, part, sample_in(lane), attempt});
  }
};

/// The packed rows of a block's wanted lanes.
struct Rows {
  std::uint8_t* data = nullptr;
  std::size_t stride = 0;
  const std::uint32_t* positions = nullptr;

  [[nodiscard]] model::Row operator[](std::size_t i) const {
    return {data + i * stride, positions};
  }
};

/// One thread's state for a method. A block is drawn in two phases: every method fills its
/// columns; they are transposed into rows; and methods that work a sample at a time finish those.
class Worker : public exec::Interface {
 public:
  virtual void fill(const Block& /*block*/) {}
  virtual void finish(const Block& /*block*/, Rows /*rows*/) {}
  /// Moves the work done since the last call into `counters`.
  virtual void take_counters(exec::Counters& counters) = 0;
};

/// A way to sample one part of a formula: prepared once, then read-only and shared.
class BlockSampler : public exec::Interface {
 public:
  /// The number of columns it needs: first its variables' fields, then any for its own use.
  [[nodiscard]] virtual std::size_t columns() const = 0;
  /// The number of further columns that each of its workers keeps to itself.
  [[nodiscard]] virtual std::size_t scratch_columns() const { return 0; }
  /// Whether its workers have a finish(). Then all of its variables must be in the rows.
  [[nodiscard]] virtual bool finishes_rows() const { return false; }
  /// Whether its workers share all their work out among Block::executor's threads.
  [[nodiscard]] virtual bool splits_blocks() const { return false; }
  /// Whether a sample is the same however many lanes a block has.
  [[nodiscard]] virtual bool takes_any_width() const { return false; }
  /// The total variation distance that it allows itself, apart from abandoned samples.
  [[nodiscard]] virtual double error() const { return 0; }
  /// Whether it promises nothing but solutions. Its error() is then 1.
  [[nodiscard]] virtual bool is_heuristic() const { return false; }
  /// The work that is saved for each lane of a block that is not wanted.
  [[nodiscard]] virtual double lane_work() const { return 0; }
  /// Runs of this many lanes, a power of two, are drawn from the run's start on, so that a task
  /// should not split one.
  [[nodiscard]] virtual std::size_t lanes_in_a_run() const { return 1; }
  /// The work of a full block however few lanes are wanted, beyond one pass over the formula.
  [[nodiscard]] virtual double block_work() const { return 0; }
  [[nodiscard]] virtual std::optional<exec::Fallback> fallback() const { return {}; }
  [[nodiscard]] virtual std::unique_ptr<Worker> worker(const exec::Context& context) const = 0;
};

using BlockSamplerPtr = std::shared_ptr<const BlockSampler>;

/// A method that a pilot run has shown to work.
struct Candidate {
  BlockSamplerPtr method;
  /// The pilot run's estimate of the work of one sample.
  double work = 0;
};

/// The counter of attempts that were given up and redrawn, under whichever method.
constexpr const char* kAbandoned = "abandoned";

/// Throws OutOfReach unless an abandoned sample may have this further attempt.
void allow_redraw(const std::string& method, const Block& block, std::size_t lane,
                  std::uint64_t attempt, bool exact);

/// Writes the block's wanted lanes as packed rows, in which bit j comes from column order[j].
void transpose(const Block& block, std::span<const std::uint32_t> order, std::uint8_t* rows);

/// Writes one assignment of all the variables into `lanes` of their fields.
void set_lanes(const model::Measure& measure, std::span<const model::Value> values,
               const kernels::Mask& lanes, kernels::Columns fields);

template <class T>
kernels::LiteralLists view(const model::Lists<T>& lists) {
  static_assert(sizeof(T) == sizeof(std::uint32_t));
  return {lists.starts.data(), reinterpret_cast<const std::uint32_t*>(lists.items.data()),
          lists.size()};
}

}  // namespace lovasz::methods
