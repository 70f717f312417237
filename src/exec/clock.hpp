#pragma once

#include <chrono>

namespace lovasz::exec {

/// Seconds on a steady clock. For reports and timeouts only: no result may depend on it.
inline double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace lovasz::exec
