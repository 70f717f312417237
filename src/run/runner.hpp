#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "exec/pool.hpp"
#include "run/tasks.hpp"

namespace lovasz::run {

/// Draws the rows of a layout, from any number of threads at once.
class Runner {
 public:
  /// `layout` and `context` must outlive the runner.
  Runner(const RowLayout& layout, const exec::Context& context);

  /// Writes packed rows, end to end.
  void draw(std::uint64_t seed, Tasks::Range range, std::uint8_t* rows);
  /// Passes each block to `visit` without making rows: a column for each bit of a row, and the
  /// lanes that are wanted. No method may finish rows, and the layout must not scatter them.
  void draw_columns(std::uint64_t seed, Tasks::Range range,
                    const std::function<void(kernels::Columns, const kernels::Mask&)>& visit);
  /// The work since the last call. No draw may be running.
  exec::Counters take_counters();

 private:
  struct ThreadState {
    model::RawArray<kernels::Word> columns;
    std::vector<std::unique_ptr<methods::Worker>> workers;
    /// The drawn rows of a layout that scatters them.
    model::Array<std::uint8_t> rows;
    /// For draw_columns(), the columns in the order of a row.
    model::Array<kernels::Word> ordered;
  };

  [[nodiscard]] std::unique_ptr<ThreadState> make_state() const;
  /// Calls visit(state, block, samples before it) for each block of the range.
  template <class Visit>
  void for_each_block(std::uint64_t seed, Tasks::Range range, const Visit& visit);
  /// The block as the method of one step sees it.
  [[nodiscard]] methods::Block of_step(methods::Block block, std::size_t step) const;
  void fill(ThreadState& state, const methods::Block& block) const;
  void draw_block(ThreadState& state, const methods::Block& block, std::uint8_t* rows) const;
  void draw_scattered(ThreadState& state, methods::Block block, std::uint8_t* rows) const;

  const RowLayout& layout_;
  const exec::Context& context_;
  exec::Pool<ThreadState> states_;
};

/// Returns the samples per second on one thread, from the shortest run that can measure them.
double measure_rate(const RowLayout& layout, const exec::Context& context);

}  // namespace lovasz::run
