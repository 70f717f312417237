#include "exec/fork.hpp"

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <thread>
#include <vector>

#include "exec/shared_loops.hpp"

namespace lovasz::exec {

bool after_fork() {
  static bool forked = false;
  [[maybe_unused]] static const int watching =
      pthread_atfork(nullptr, nullptr, [] { forked = true; });
  return forked;
}

unsigned usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0)
    return static_cast<unsigned>(CPU_COUNT(&cores));
  return std::max(1U, std::thread::hardware_concurrency());
}

void run_on_new_threads(unsigned threads, std::uint64_t count,
                        const std::function<void(std::uint64_t)>& task) {
  run_shared_loop(count, task, [&](const std::function<void()>& worker) {
    std::vector<std::jthread> helpers;
    while (helpers.size() + 1 < threads) helpers.emplace_back(worker);
    worker();
  });
}

}  // namespace lovasz::exec
