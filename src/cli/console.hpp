#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "lovasz/control.hpp"

namespace lovasz::cli {

/// Writes notes and progress to standard error. A terminal gets a progress bar, and anything else a
/// line now and then.
class Console {
 public:
  Console(std::shared_ptr<const Control> control, bool quiet);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console();

  /// Unlike say(), prints nothing under --quiet.
  void note(std::string_view text);
  void say(std::string_view line);
  /// Notes a warning, and keeps it for the JSON, even under --quiet.
  void warn(const std::string& text);
  [[nodiscard]] std::vector<std::string> warnings();
  /// Ends the progress display, which must not mix with a result on the same terminal.
  void finish();

 private:
  void show_progress();
  void clear_bar();
  void put(std::string_view text) const;

  std::shared_ptr<const Control> control_;
  bool quiet_;
  bool bar_shown_ = false;
  bool finished_ = false;
  std::vector<std::string> warnings_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::thread progress_thread_;
};

/// A message, which may quote a file, with a line break at its end and no other control character.
std::string printable_lines(std::string_view message);

/// Draws `share` as a bar of `cells` block characters, to the nearest eighth of a cell.
std::string bar(double share, int cells);

}  // namespace lovasz::cli
