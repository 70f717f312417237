#include "cli/console.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <utility>

#include "cli/watchdog.hpp"
#include "lovasz/names.hpp"

namespace lovasz::cli {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

std::string status(const Progress& progress, const std::string& interval, Clock::duration elapsed,
                   bool with_bar) {
  constexpr int kCells = 24;
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(elapsed).count();
  // A terminal cuts the line off, so what the user can act on comes first.
  std::string detail = interval.empty() ? "" : fmt::format(": --epsilon takes {} now", interval);
  if (!progress.detail.empty()) detail += (interval.empty() ? ": " : "; ") + progress.detail;
  if (progress.total == 0) return fmt::format("{}, {} s{}", progress.phase, seconds, detail);
  const double share = static_cast<double>(progress.done) / static_cast<double>(progress.total);
  return fmt::format("{} {}{:.0f}% ({} of {}), {} s{}", progress.phase,
                     with_bar ? fmt::format("[{}] ", bar(share, kCells)) : "", 100 * share,
                     progress.done, progress.total, seconds, detail);
}

}  // namespace

std::string printable_lines(std::string_view message) {
  std::string text;
  for (std::size_t begin = 0, end = 0; begin <= message.size(); begin = end + 1) {
    end = std::min(message.find('\n', begin), message.size());
    text += printable(message.substr(begin, end - begin)) + '\n';
  }
  return text;
}

std::string bar(double share, int cells) {
  constexpr std::array kEighths{" ", "▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
  std::string text;
  for (int cell = 0; cell < cells; ++cell) {
    text +=
        kEighths[static_cast<std::size_t>(std::clamp(8 * (share * cells - cell) + 0.5, 0.0, 8.0))];
  }
  return text;
}

Console::Console(std::shared_ptr<const Control> control, bool quiet)
    : control_(std::move(control)), quiet_(quiet) {
  if (!quiet_) progress_thread_ = std::thread([this] { show_progress(); });
}

Console::~Console() {
  finish();
}

void Console::finish() {
  {
    const std::scoped_lock lock(mutex_);
    finished_ = true;
    clear_bar();
  }
  wake_.notify_one();
  if (progress_thread_.joinable()) progress_thread_.join();
}

void Console::note(std::string_view text) {
  if (!quiet_) say(fmt::format("lovasz: {}", text));
}

void Console::say(std::string_view line) {
  const std::scoped_lock lock(mutex_);
  clear_bar();
  put(printable_lines(line));
}

void Console::warn(const std::string& text) {
  note("warning: " + text);
  const std::scoped_lock lock(mutex_);
  warnings_.push_back(text);
}

std::vector<std::string> Console::warnings() {
  const std::scoped_lock lock(mutex_);
  return warnings_;
}

// A full disk or a closed pipe on standard error must not end the run, nor a full pipe keep it from
// ending.
void Console::put(std::string_view text) const {
  constexpr int kPollMilliseconds = 50;
  for (pollfd ready{STDERR_FILENO, POLLOUT, 0}; poll(&ready, 1, kPollMilliseconds) <= 0;) {
    if (!reason_to_stop(*control_).empty()) return;
  }
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void Console::clear_bar() {
  if (bar_shown_) put("\r\033[K");
  bar_shown_ = false;
}

void Console::show_progress() {
  const bool terminal = isatty(STDERR_FILENO) != 0;
  const Clock::time_point start = Clock::now();
  std::unique_lock lock(mutex_);
  Clock::duration gap = 5s;
  Clock::duration next_line = gap;
  bool waited = false;
  for (auto pause = 400ms; !wake_.wait_for(lock, pause, [this] { return finished_; });
       pause = 100ms) {
    const Clock::duration elapsed = Clock::now() - start;
    const std::string interval = control_->interval_in_hand();
    const std::string text = status(control_->progress(), interval, elapsed, terminal);
    // A log gets a line as soon as the wait for an exact answer is noticeable.
    const bool news = !interval.empty() && elapsed > 2s && !std::exchange(waited, true);
    if (terminal) {
      // Line wrapping is switched off, since a wrapped line could not be overwritten.
      put("\033[?7l\r" + text + "\033[K\033[?7h");
      bar_shown_ = true;
    } else if (news || elapsed >= next_line) {
      put("lovasz: " + text + "\n");
      gap = std::min<Clock::duration>(gap + 5s, 60s);
      next_line = elapsed + gap;
    }
  }
}

}  // namespace lovasz::cli
