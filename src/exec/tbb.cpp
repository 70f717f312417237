#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "exec/executor.hpp"
#include "exec/fork.hpp"
#include "lovasz/process.hpp"

namespace lovasz::exec {
namespace {

thread_local bool inside_task = false;

void as_task(const Executor::Task& task, std::uint64_t index) {
  const bool outer = std::exchange(inside_task, true);
  task(index);
  inside_task = outer;
}

class Tbb final : public Executor {
 public:
  explicit Tbb(unsigned threads)
      : Executor(threads), arena_(std::make_unique<tbb::task_arena>(static_cast<int>(threads))) {}
  ~Tbb() override {
    // Ending an arena takes a lock, which one of the parent's threads may have held.
    if (after_fork()) std::ignore = arena_.release();
  }

 private:
  void run_each(std::uint64_t count, const Task& task) override {
    const auto loop = [&] {
      tbb::parallel_for(
          std::uint64_t{0}, count, [&](std::uint64_t i) { as_task(task, i); },
          tbb::simple_partitioner{});
    };
    // Isolation keeps a waiting thread from stealing a long task of an enclosing loop. But it also
    // keeps it from helping with inner loops, so the outermost goes without.
    const bool nested = inside_task;
    arena_->execute([&] { nested ? tbb::this_task_arena::isolate(loop) : loop(); });
  }

  void run_ordered(std::uint64_t count, const Task& produce, const Task& consume,
                   const std::function<bool()>& stopped) override {
    std::uint64_t next = 0;
    const auto source = [&](tbb::flow_control& flow) {
      if (next == count || stopped()) flow.stop();
      return next++;
    };
    const auto work = [&](std::uint64_t i) {
      as_task(produce, i);
      return i;
    };
    using Mode = tbb::filter_mode;
    arena_->execute([&] {
      tbb::parallel_pipeline(
          window(), tbb::make_filter<void, std::uint64_t>(Mode::serial_in_order, source) &
                        tbb::make_filter<std::uint64_t, std::uint64_t>(Mode::parallel, work) &
                        tbb::make_filter<std::uint64_t, void>(Mode::serial_in_order, consume));
    });
  }

  std::unique_ptr<tbb::task_arena> arena_;
};

unsigned thread_limit() {
  return static_cast<unsigned>(
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

}  // namespace

// oneTBB obeys the lowest of all thread limits, so setting one here could lower the host program's.
std::unique_ptr<Executor> make_tbb(unsigned threads) {
  if (threads == 0) threads = static_cast<unsigned>(tbb::info::default_concurrency());
  return std::make_unique<Tbb>(std::min(threads, thread_limit()));
}

}  // namespace lovasz::exec

void lovasz::allow_tbb_threads(unsigned threads) {
  if (threads <= exec::thread_limit() || threads > exec::kMaxThreads) return;
  // The limit is never destroyed, since at the exit of a forked child that could wait for a lock.
  [[maybe_unused]] static const auto* const limit =
      new tbb::global_control(tbb::global_control::max_allowed_parallelism, threads);
}
