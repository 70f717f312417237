#pragma once

// Nested parallel loops for the back ends that start a fixed set of workers: OpenMP, Kokkos and
// standard threads. A task that starts a loop publishes it, and idle workers take its tasks.

#include <cstdint>
#include <functional>

namespace lovasz::exec {

/// Calls `worker` once on each of some threads, the caller's among them, and waits for all.
using StartWorkers = std::function<void(const std::function<void()>& worker)>;

/// Runs task(0) to task(count - 1), which must not throw. Only the outermost loop starts workers.
void run_shared_loop(std::uint64_t count, const std::function<void(std::uint64_t)>& task,
                     const StartWorkers& start);

}  // namespace lovasz::exec
