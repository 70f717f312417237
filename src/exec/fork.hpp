#pragma once

// A child of fork() has none of its parent's threads, but the runtimes of the back ends believe
// that it has, and would wait for them or for their locks. So a child keeps away from the runtimes.

#include <cstdint>
#include <functional>

namespace lovasz::exec {

/// Whether this process was forked after the first call of this function.
bool after_fork();

/// The cores that this process may run on.
unsigned usable_cores();

/// Runs task(0) to task(count - 1), which must not throw, on the caller and on threads that are
/// started for this one call. A call from inside a task shares those threads.
void run_on_new_threads(unsigned threads, std::uint64_t count,
                        const std::function<void(std::uint64_t)>& task);

}  // namespace lovasz::exec
