#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "exec/executor.hpp"
#include "exec/pool.hpp"
#include "lovasz/process.hpp"

namespace lovasz::exec {
namespace {

/// The arena of the task that this thread is running.
thread_local tbb::task_arena* running_arena = nullptr;

void as_task(tbb::task_arena& arena, const Executor::Task& task, std::uint64_t index) {
  tbb::task_arena* const outer = std::exchange(running_arena, &arena);
  task(index);
  running_arena = outer;
}

/// Arenas are lent to one loop at a time, and last as long as the process. In oneTBB 2021.8 a new
/// arena gets no worker if an earlier one's loop ended before its worker came.
Pool<tbb::task_arena>& arenas_of(unsigned threads) {
  static std::mutex mutex;
  static auto& pools = *new std::map<unsigned, Pool<tbb::task_arena>>;
  const std::scoped_lock lock(mutex);
  const auto make = [threads] {
    return std::make_unique<tbb::task_arena>(static_cast<int>(threads));
  };
  return pools.try_emplace(threads, make).first->second;
}

class Tbb final : public Executor {
 public:
  explicit Tbb(unsigned threads) : Executor(threads), arenas_(arenas_of(threads)) {}

 private:
  void in_arena(const std::function<void(tbb::task_arena&)>& loop) {
    // Isolation keeps a waiting thread from stealing a long task of an enclosing loop. But it also
    // keeps it from helping with inner loops, so the outermost goes without.
    if (running_arena != nullptr)
      return tbb::this_task_arena::isolate([&] { loop(*running_arena); });
    arenas_.with([&](tbb::task_arena& arena) { arena.execute([&] { loop(arena); }); });
  }

  void run_each(std::uint64_t count, const Task& task) override {
    in_arena([&](tbb::task_arena& arena) {
      const auto run = [&](std::uint64_t i) { as_task(arena, task, i); };
      tbb::parallel_for(std::uint64_t{0}, count, run, tbb::simple_partitioner{});
    });
  }

  void run_ordered(std::uint64_t count, const Task& produce, const Task& consume,
                   const std::function<bool()>& stopped) override {
    std::uint64_t next = 0;
    const auto source = [&](tbb::flow_control& flow) {
      if (next == count || stopped()) flow.stop();
      return next++;
    };
    using Mode = tbb::filter_mode;
    in_arena([&](tbb::task_arena& arena) {
      const auto work = [&](std::uint64_t i) {
        as_task(arena, produce, i);
        return i;
      };
      tbb::parallel_pipeline(
          window(), tbb::make_filter<void, std::uint64_t>(Mode::serial_in_order, source) &
                        tbb::make_filter<std::uint64_t, std::uint64_t>(Mode::parallel, work) &
                        tbb::make_filter<std::uint64_t, void>(Mode::serial_in_order, consume));
    });
  }

  Pool<tbb::task_arena>& arenas_;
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
