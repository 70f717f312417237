#include "exec/shared_loops.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <utility>
#include <vector>

namespace lovasz::exec {
namespace {

struct SharedLoop;

struct OpenLoops {
  std::mutex mutex;
  std::condition_variable changed;
  /// The loops that may have tasks left, outer ones first.
  std::vector<SharedLoop*> loops;
};

struct SharedLoop {
  OpenLoops& open;
  const SharedLoop* parent;
  const std::function<void(std::uint64_t)>& task;
  std::uint64_t count;
  std::atomic<std::uint64_t> next = 0;
  /// The threads that are taking its tasks. The mutex guards this.
  unsigned workers = 0;

  [[nodiscard]] bool is_within(const SharedLoop& outer) const {
    return this == &outer || (parent != nullptr && parent->is_within(outer));
  }
};

thread_local SharedLoop* running_loop = nullptr;

/// Returns once every task of `own` has ended. Meanwhile it helps only loops inside that one, since
/// a task of any other might keep it much longer.
void work_until_done(SharedLoop& own) {
  OpenLoops& open = own.open;
  std::unique_lock lock(open.mutex);
  while (own.next < own.count || own.workers != 0) {
    const auto found = std::ranges::find_if(
        open.loops, [&](const SharedLoop* loop) { return loop->is_within(own); });
    if (found == open.loops.end()) {
      open.changed.wait(lock);
      continue;
    }
    SharedLoop& loop = **found;
    ++loop.workers;
    lock.unlock();
    SharedLoop* const outer = std::exchange(running_loop, &loop);
    for (std::uint64_t i = loop.next++; i < loop.count; i = loop.next++) loop.task(i);
    running_loop = outer;
    lock.lock();
    std::erase(open.loops, &loop);
    if (--loop.workers == 0) open.changed.notify_all();
  }
}

}  // namespace

void run_shared_loop(std::uint64_t count, const std::function<void(std::uint64_t)>& task,
                     const StartWorkers& start) {
  if (count == 0) return;
  OpenLoops outermost;
  SharedLoop loop{running_loop != nullptr ? running_loop->open : outermost, running_loop, task,
                  count};
  {
    const std::scoped_lock lock(loop.open.mutex);
    loop.open.loops.push_back(&loop);
  }
  if (loop.parent == nullptr) return start([&] { work_until_done(loop); });
  loop.open.changed.notify_all();
  work_until_done(loop);
}

}  // namespace lovasz::exec
