#include "cli/watchdog.hpp"

#include <chrono>
#include <cstdlib>

#include "lovasz/error.hpp"

namespace lovasz::cli {

std::string reason_to_stop(const Control& control) {
  try {
    control.check();
    return {};
  } catch (const Stopped& stop) {
    return stop.what();
  }
}

Watchdog::Watchdog(std::shared_ptr<const Control> control,
                   std::function<int(const std::string&)> last_words) {
  thread_ = std::thread([this, control = std::move(control), last_words = std::move(last_words)] {
    using std::chrono::milliseconds;
    std::unique_lock lock(mutex_);
    const auto dismissed_within = [&](milliseconds wait) {
      return wake_.wait_for(lock, wait, [this] { return dismissed_; });
    };
    std::string reason;
    while (reason.empty()) {
      if (dismissed_within(milliseconds(50))) return;
      reason = reason_to_stop(*control);
    }
    if (!dismissed_within(milliseconds(1200))) std::_Exit(last_words(reason));
  });
}

void Watchdog::dismiss() {
  {
    const std::scoped_lock lock(mutex_);
    dismissed_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
}

}  // namespace lovasz::cli
