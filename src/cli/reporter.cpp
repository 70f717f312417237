#include "cli/reporter.hpp"

#include <unistd.h>

#include <new>

#include "cli/partial_samples.hpp"

namespace lovasz::cli {

Reporter::Reporter(Arguments& a)
    : a_(a),
      // mpirun gives a rank a terminal, wherever the output goes.
      terminal_(a.output == "-" && !a.mpi && isatty(STDOUT_FILENO) != 0),
      console_(a.options.control, a.quiet),
      output_(a.output, a.append),
      samples_(output_, *a.options.control),
      results_(*a.options.control) {
  if (!a.report.empty()) report_.emplace(a.report);
  if (!a.trace.empty()) trace_.emplace(a.trace);
  a.reading.warn = [this](const std::string& text) { console_.warn(text); };
  a.options.warn = a.reading.warn;
}

ExitCode Reporter::watch(const std::function<ExitCode()>& command) {
  Watchdog& watchdog = watchdog_.emplace(
      a_.options.control, [this](const std::string& why) { return report_forced_exit(why); });
  const ExitCode code = run_and_catch(command);
  watchdog.disarm();
  write_timings();
  return code;
}

ExitCode Reporter::run_and_catch(const std::function<ExitCode()>& command) {
  try {
    return command();
  } catch (const Unsatisfiable& proof) {
    end_early(status("unsatisfiable", proof.what()));
    return kNoSolution;
  } catch (const OutOfReach& refusal) {
    end_early(status("unknown", refusal.what()));
  } catch (const std::bad_alloc&) {
    end_early(status("unknown", out_of_memory_reason(*a_.options.control)));
  }
  return kOutOfReach;
}

Status Reporter::status(std::string word, std::string reason) {
  return {std::move(word), std::move(reason), console_.warnings(),
          a_.profile ? a_.options.control->profile() : std::vector<ProfileEntry>()};
}

bool Reporter::json_takes_standard_error() const {
  const bool rows = a_.writes_samples() || a_.command == "compile" || in_bulk_ ||
                    a_.result_format > ResultFormat::kText;
  return a_.json && rows && a_.output == "-";
}

void Reporter::write_rows(const SampleOutput::Rows& rows) {
  samples_.write_stream(rows, [&] {
    if (terminal_) console_.finish();
  });
}

void Reporter::write_piece(std::string_view text) {
  a_.options.control->check();
  if (terminal_) console_.finish();
  output_.write(text);
}

void Reporter::stop_monitoring() {
  watchdog_->disarm();
  console_.finish();
  a_.options.control->begin("finishing");
}

void Reporter::print(const Writer& text, const Writer& json, const Status& status) {
  stop_monitoring();
  a_.options.control->begin("writing the result");
  printing_ = true;
  results_.write(output_, a_.json ? json : text);
  if (report_) results_.write(*report_, json);
  if (status.word == "ok") {
    output_.commit();
  } else {
    console_.say("lovasz: " + status.reason);
    console_.say("lovasz: the best answer so far is in " + output_.keep_partial());
  }
  if (report_) report_->commit();
}

void Reporter::write_briefly(Output& output, const std::string& text) {
  try {
    results_.write(output, [&](const Sink& sink) { sink(text); });
  } catch (const Stopped&) {
    console_.say("lovasz: the reader of an output has stalled");
  }
}
void Reporter::print_briefly(const std::string& text) {
  Output standard("-");
  write_briefly(standard, text);
}

void Reporter::write_report(const std::string& json) {
  if (!report_) return;
  report_->truncate(0);
  write_briefly(*report_, json);
  report_->commit();
}

void Reporter::write_timings() {
  if (a_.profile && !json_takes_standard_error()) {
    const std::string table = to_text(a_.options.control->profile());
    console_.say(table.substr(0, table.size() - 1));
  }
  if (!trace_) return;
  trace_->write(a_.options.control->trace_json());
  trace_->commit();
}

void Reporter::report_beside_output(const std::string& json) {
  write_report(json);
  if (a_.json && a_.output == "-") console_.say(json.substr(0, json.size() - 1));
  if (a_.json && a_.output != "-") print_briefly(json);
}

void Reporter::report_no_answer(const Status& status, bool running) {
  console_.say("lovasz: " + status.reason);
  if (a_.command == "compile" || a_.covers()) return report_beside_output(to_json(status));
  if (in_bulk_) {
    const std::uint64_t rows = keep_partial_rows(samples_, output_, console_);
    return report_beside_output(a_.writes_samples()
                                    ? stopped_to_json(status, rows, a_.first, *a_.options.seed)
                                    : stopped_to_json(status, rows));
  }
  if (a_.writes_samples()) {
    const std::uint64_t done = keep_partial_samples(a_, samples_, output_, console_,
                                                    !reason_to_stop(*a_.options.control).empty());
    return report_beside_output(!running && sampling_json_
                                    ? sampling_json_(status, done)
                                    : stopped_to_json(status, done, a_.first, *a_.options.seed));
  }
  write_report(to_json(status));
  // A file named by -o is left as it was.
  if (printing_ && !output_.is_file()) {
    console_.say("lovasz: the result that was being written may be cut off");
  } else if (a_.json) {
    print_briefly(to_json(status));
  } else if ((a_.command == "count" && a_.result_format <= ResultFormat::kText) ||
             a_.command == "solve") {
    print_briefly(status.word == "unknown" ? "s UNKNOWN\n" : "s UNSATISFIABLE\n");
  }
}

void Reporter::end_early(const Status& status) {
  stop_monitoring();
  report_no_answer(status, false);
}

int Reporter::report_forced_exit(const std::string& reason) {
  int code = kOutOfReach;
  try {
    report_no_answer(status("unknown", reason), true);
    write_timings();
  } catch (const ClosedPipe&) {
    code = kDone;
  } catch (const IoError& error) {
    console_.say(std::string("lovasz: ") + error.what());
    code = kIoFailed;
  }
  output_.discard();
  if (report_) report_->discard();
  if (trace_) trace_->discard();
  return code;
}

}  // namespace lovasz::cli
