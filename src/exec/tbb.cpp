#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <optional>

#include "exec/executor.hpp"

namespace lovasz::exec {
namespace {

class Tbb final : public Executor {
 public:
  explicit Tbb(unsigned threads) : Executor(threads), arena_(static_cast<int>(threads)) {
    // Without this, oneTBB prints a warning and keeps to one thread a core.
    if (static_cast<int>(threads) > tbb::info::default_concurrency()) {
      oversubscribe_.emplace(tbb::global_control::max_allowed_parallelism, threads);
    }
  }

 private:
  void run_each(std::uint64_t count, const Task& task) override {
    arena_.execute([&] {
      // While it waits, a task must not take on another long one of the loop around it.
      tbb::this_task_arena::isolate(
          [&] { tbb::parallel_for(std::uint64_t{0}, count, task, tbb::simple_partitioner{}); });
    });
  }

  void run_ordered(std::uint64_t count, const Task& produce, const Task& consume,
                   const std::function<bool()>& stopped) override {
    std::uint64_t next = 0;
    const auto source = [&](tbb::flow_control& flow) {
      if (next == count || stopped()) flow.stop();
      return next++;
    };
    const auto work = [&](std::uint64_t i) {
      produce(i);
      return i;
    };
    using Mode = tbb::filter_mode;
    arena_.execute([&] {
      tbb::parallel_pipeline(
          window(), tbb::make_filter<void, std::uint64_t>(Mode::serial_in_order, source) &
                        tbb::make_filter<std::uint64_t, std::uint64_t>(Mode::parallel, work) &
                        tbb::make_filter<std::uint64_t, void>(Mode::serial_in_order, consume));
    });
  }

  std::optional<tbb::global_control> oversubscribe_;
  tbb::task_arena arena_;
};

}  // namespace

std::unique_ptr<Executor> make_tbb(unsigned threads) {
  return std::make_unique<Tbb>(
      threads != 0 ? threads : static_cast<unsigned>(tbb::info::default_concurrency()));
}

}  // namespace lovasz::exec
