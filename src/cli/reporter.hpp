#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/result_output.hpp"
#include "cli/results.hpp"
#include "cli/sample_output.hpp"
#include "cli/watchdog.hpp"

namespace lovasz::cli {

/// Holds a command's outputs, and reports how it ended: with a result, a refusal, or a stop.
class Reporter {
 public:
  /// The report of a sampler that has written so many samples.
  using SamplingJson = std::function<std::string(const Status&, std::uint64_t)>;

  /// Opens the outputs, so that a bad path is found before the work is done, and takes the
  /// warnings. The arguments must outlive it.
  explicit Reporter(Arguments& a);

  /// Runs the command under a watchdog. The functions below serve during that call.
  ExitCode watch(const std::function<ExitCode()>& command);

  [[nodiscard]] Console& console() { return console_; }
  [[nodiscard]] Output& output() { return output_; }
  [[nodiscard]] SampleOutput& samples() { return samples_; }
  [[nodiscard]] bool on_terminal() const { return terminal_; }
  [[nodiscard]] bool json_takes_standard_error() const;
  /// From now on the output has rows for many sets of evidence.
  void start_bulk() { in_bulk_ = true; }
  /// It is asked only on the command's own thread.
  void set_sampling_json(SamplingJson json) { sampling_json_ = std::move(json); }

  /// It has the warnings and the profile so far, so it is made after the result.
  Status status(std::string word = "ok", std::string reason = {});
  void write_rows(const SampleOutput::Rows& rows);
  void write_piece(std::string_view text);
  /// Stops the watchdog and the progress display, so that only this thread writes from here on.
  void stop_monitoring();
  /// Writes a result that is the command's whole output.
  void print(const Writer& text, const Writer& json, const Status& status = {});
  /// The JSON goes to standard output, unless the samples or the circuit do.
  void report_beside_output(const std::string& json);

 private:
  ExitCode run_and_catch(const std::function<ExitCode()>& command);
  /// The exit code already tells what a reader that has stalled would miss here.
  void write_briefly(Output& output, const std::string& text);
  void print_briefly(const std::string& text);
  void write_report(const std::string& json);
  void write_timings();
  /// If the command is still `running` on other threads, the sampler's report cannot be read.
  void report_no_answer(const Status& status, bool running);
  void end_early(const Status& status);
  /// The watchdog calls this just before it ends the process, so no destructor runs afterwards.
  int report_forced_exit(const std::string& reason);

  const Arguments& a_;
  bool terminal_;
  Console console_;
  Output output_;
  SampleOutput samples_;
  ResultOutput results_;
  /// Whether part of a result may have gone out.
  bool printing_ = false;
  std::atomic<bool> in_bulk_ = false;
  std::optional<Output> report_;
  std::optional<Output> trace_;
  SamplingJson sampling_json_;
  /// The watchdog is declared last, so that it is destroyed before the members that it uses.
  std::optional<Watchdog> watchdog_;
};

}  // namespace lovasz::cli
