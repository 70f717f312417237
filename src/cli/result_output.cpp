#include "cli/result_output.hpp"

#include "cli/watchdog.hpp"
#include "lovasz/error.hpp"

namespace lovasz::cli {

std::string ResultOutput::reason_to_give_up() const {
  if (grace_ends_ && std::chrono::steady_clock::now() < *grace_ends_) return {};
  return reason_to_stop(control_);
}

void ResultOutput::write(Output& output, const Writer& writer) {
  constexpr std::size_t kPiece = 1 << 18;
  if (!grace_ends_ && !reason_to_stop(control_).empty())
    grace_ends_ = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  std::string held;
  std::string reason;
  const auto must_stop = [&] { return !(reason = reason_to_give_up()).empty(); };
  const auto flush = [&] {
    if (output.write_until(held, must_stop) < held.size()) throw Stopped(reason);
    held.clear();
  };
  writer([&](std::string_view text) {
    held += text;
    if (held.size() < kPiece) return;
    if (must_stop()) throw Stopped(reason);
    flush();
  });
  flush();
}

}  // namespace lovasz::cli
