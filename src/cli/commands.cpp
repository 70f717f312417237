#include "cli/commands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <new>

#include "cli/bulk.hpp"
#include "cli/console.hpp"
#include "cli/generate.hpp"
#include "cli/partial_samples.hpp"
#include "cli/paths.hpp"
#include "cli/result_output.hpp"
#include "cli/results.hpp"
#include "cli/sample_output.hpp"
#include "cli/shared_file.hpp"
#include "cli/watchdog.hpp"

namespace lovasz::cli {
namespace {

Writer whole(std::function<std::string()> make) {
  return [make = std::move(make)](const Sink& sink) { sink(make()); };
}

Sampler sampler_for(const Arguments& a, const Formula& formula) {
  // An Enumerator adds only its constructor to a Sampler.
  Sampler sampler =
      a.lists() ? Sampler(Enumerator(formula, a.options)) : Sampler(formula, a.options);
  sampler.seek(a.first);
  return sampler;
}

class Command {
 public:
  // The outputs open first, so that a bad path is found before the work is done.
  explicit Command(Arguments arguments)
      : a_(std::move(arguments)),
        console_(a_.options.control, a_.quiet),
        output_(a_.output, a_.append),
        samples_(output_, *a_.options.control) {
    if (!a_.report.empty()) report_.emplace(a_.report);
    if (!a_.trace.empty()) trace_.emplace(a_.trace);
    a_.reading.warn = [this](const std::string& text) { console_.warn(text); };
    a_.options.warn = a_.reading.warn;
    if (a_.evidence.empty()) warn_of_extension();
  }

  ExitCode run() {
    Watchdog& watchdog = watchdog_.emplace(
        a_.options.control, [this](const std::string& why) { return report_forced_exit(why); });
    const ExitCode code = run_and_catch();
    watchdog.disarm();
    write_timings();
    return code;
  }

 private:
  void warn_of_extension() {
    if (const auto warning = extension_warning(a_)) a_.options.warn(*warning);
  }

  ExitCode run_and_catch() {
    try {
      return a_.command == "generate" ? generate() : read_and_answer();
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

  ExitCode read_and_answer() {
    const auto start = std::chrono::steady_clock::now();
    formula_ = Formula::read(a_.file, a_.reading);
    resolve_names(a_, formula_);
    std::optional<Evidence> sets = resolve_evidence(a_, formula_);
    if (!a_.evidence.empty()) warn_of_extension();
    read_seconds_ = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    note_projection_and_evidence();
    if (sets) return answer_in_bulk(std::move(*sets));
    try {
      return run_on_formula();
    } catch (const Unfinished<Count>& stop) {
      show(stop.best(), status("unknown", stop.what()));
    } catch (const Unfinished<Marginals>& stop) {
      show(stop.best(), status("unknown", stop.what()));
    }
    return kOutOfReach;
  }

  /// It has the warnings and the profile so far, so it is made after the result.
  Status status(std::string word = "ok", std::string reason = {}) {
    return {std::move(word), std::move(reason), console_.warnings(),
            a_.profile ? a_.options.control->profile() : std::vector<ProfileEntry>()};
  }

  ExitCode run_on_formula() {
    if (a_.covers()) return cover();
    if (a_.writes_samples()) return sample();
    if (a_.command == "compile") return compile();
    if (a_.command == "bench") return time_sampling();
    if (a_.command == "solve") {
      const Solution result = solve(formula_, a_.options);
      print([&](const Sink& sink) { write_text(result, formula_, sink); },
            [&](const Sink& sink) { write_json(result, formula_, status(), sink); });
      return result.found ? kSolved : kOutOfReach;
    }
    if (a_.command == "count") {
      const Count result = count(formula_, a_.options);
      show(result, status());
    } else if (a_.command == "marginals") {
      const Marginals result = brief_marginals(formula_, a_.options);
      show(result, status());
    } else if (a_.command == "analyze") {
      const Analysis result = analyze(formula_, a_.options);
      print(whole([&] { return to_text(result, formula_); }),
            whole([&] { return to_json(result, formula_, status()); }));
    } else {
      check_samples();
    }
    return kDone;
  }

  ExitCode time_sampling() {
    std::vector<BenchRun> runs;
    std::string stop;
    a_.bench.format = a_.format;
    try {
      bench(formula_, a_.bench, a_.options, [&](const BenchRun& run) { runs.push_back(run); });
    } catch (const Stopped& why) {
      if (runs.empty()) throw;
      stop = why.what();
    }
    const Status verdict = stop.empty() ? status() : status("unknown", stop);
    print(whole([&] { return to_text(runs); }), whole([&] { return to_json(runs, verdict); }),
          verdict);
    return stop.empty() ? kDone : kOutOfReach;
  }

  void check_samples() {
    std::optional<Coverage> covered;
    if (a_.strength)
      covered = coverage(formula_, {a_.sample_file, a_.format},
                         {*a_.strength, a_.options.variables}, a_.options);
    const std::uint64_t good =
        covered ? covered->samples : check(formula_, a_.sample_file, a_.options, a_.format);
    if (a_.expected_samples.value_or(good) != good) {
      throw InputError(fmt::format("{} has {} samples, but -n expects {}",
                                   a_.sample_file == "-" ? "standard input" : a_.sample_file, good,
                                   a_.expected_samples.value_or(0)));
    }
    constexpr const char* kEmpty = "there are no samples, so nothing was checked";
    const Status verdict = good == 0 ? status("unknown", kEmpty) : status();
    const std::string text =
        good == 0 ? kEmpty : fmt::format("ok: {} samples, every one a solution", good);
    print(whole([&] { return text + '\n' + (covered ? to_text(*covered) : ""); }),
          whole([&] { return checked_to_json(good, covered, verdict); }));
  }

  [[nodiscard]] bool json_takes_standard_error() const {
    const bool rows = a_.writes_samples() || a_.command == "compile" || in_bulk_ ||
                      a_.result_format > ResultFormat::kText;
    return a_.json && rows && a_.output == "-";
  }

  void note_projection_and_evidence() {
    if (json_takes_standard_error()) return;
    if (a_.writes_samples() || a_.command == "marginals") note_projection();
    if (!a_.evidence.empty() || !formula_.is_network()) return;
    if (const auto path = evidence_beside(a_.file))
      console_.note(fmt::format("{0} is not read; --evidence {0} applies it", *path));
  }

  void note_projection() {
    const auto shown = formula_.projection();
    if (!shown) return;
    // Whoever has asked for a projection needs no reminder.
    if (!a_.reading.project.empty() || a_.reading.ignore_unused) return;
    const bool extendable = a_.writes_samples() && !a_.options.all_variables;
    const std::string advice =
        fmt::format("; {}--no-projection ignores it",
                    extendable ? "--all-variables shows the others too, and " : "");
    console_.note(fmt::format(
        "a projection is on: the {} over the distinct values of {} of the {} variables{}",
        a_.lists() || a_.covers() ? "list goes" : "distribution is", shown->size(),
        formula_.variables(), formula_.is_circuit() ? "" : advice));
  }

  void show(const Count& result, const Status& status) {
    const bool uai = a_.result_format == ResultFormat::kUai;
    print(whole([&] { return uai ? to_uai(result) : to_text(result, status); }),
          whole([&] { return to_json(result, status); }), status);
    if (uai) say_guarantee(result);
  }
  /// Programs parse a table line by line, so this goes to standard error.
  void say_guarantee(const auto& result) {
    if (!a_.quiet || result.guarantee != "exact")
      console_.say("lovasz: " + guarantee_to_text(result));
  }
  void show(const Marginals& result, const Status& status) {
    const ResultFormat format = a_.result_format.value_or(ResultFormat::kText);
    const Writer table = [&](const Sink& sink) {
      if (format == ResultFormat::kCsv) return write_csv(result, formula_, sink);
      if (format == ResultFormat::kUai) return write_uai(result, sink);
      write_text(result, formula_, status, terminal_, sink);
    };
    print(table, [&](const Sink& sink) { write_json(result, formula_, status, sink); }, status);
    if (format != ResultFormat::kText) say_guarantee(result);
    if (result.guarantee != "exact" && !a_.json) {
      console_.note(
          fmt::format("epsilon {} bounds the half-width of each interval", result.epsilon));
    }
  }

  ExitCode sample() {
    Sampler& sampler = sampler_.emplace(sampler_for(a_, formula_));
    const SampleFormat format = a_.format_for(formula_);
    const ExistingSamples existing =
        a_.append ? sampler.existing(a_.output, format, a_.file_first.value_or(0))
                  : ExistingSamples{};
    if (a_.fresh_seed && !a_.lists()) console_.say(fmt::format("lovasz: seed {}", sampler.seed()));
    Team* const team = a_.options.team.get();
    if (team != nullptr ? share_file(*team, output_, existing) : output_.is_file()) {
      samples_.write_file(sampler, a_.samples, format, existing);
      if (team != nullptr) confirm_written(*team);
    } else {
      if (a_.append)
        throw InputError("with --append, every rank must be able to open " + a_.output);
      if (output_.is_file())
        a_.options.warn("not every rank can open " + a_.output +
                        ", so the first one writes it all");
      write_rows({format, [&] { return sampler.position(); },
                  [&](const Sink& sink) { sampler.write(a_.samples, format, sink); }});
    }
    stop_monitoring();
    output_.commit();
    const SampleReport report = sampler.report();
    // A weaker guarantee than the usual one is never kept quiet, and nor are missing samples.
    const bool too_few = !a_.lists() && report.samples < a_.samples;
    const bool unsatisfiable = a_.lists() && report.complete && sampler.position() == 0;
    if (!a_.json && (!a_.quiet || report.guarantee != "exact" || too_few))
      console_.say(
          "lovasz: " + (a_.lists() ? listing_to_text(report, unsatisfiable) : to_text(report)) +
          (too_few ? "; no other solution is left" : ""));
    report_beside_output(
        sampling_json(status(unsatisfiable ? "unsatisfiable" : "ok"), report.samples));
    return kDone;
  }

  ExitCode cover() {
    const Combinations combinations{a_.strength.value_or(2),
                                    std::exchange(a_.options.variables, {})};
    const SampleFormat format = a_.format_for(formula_);
    std::optional<SampleFile> keep;
    if (!a_.sample_file.empty()) keep = {a_.sample_file};
    if (keep && format == SampleFormat::kPacked) keep->format = format;
    Cover rows(formula_, combinations, a_.options, keep);
    // A complete cover is an answer, however the search for a smaller one has ended.
    Control& control = *a_.options.control;
    const bool interrupted = !rows.summary().stopped.empty() && !control.timed_out();
    stop_monitoring();
    control.resume();
    control.set_resident_limit(0);
    write_rows({format, [&] { return rows.position(); },
                [&](const Sink& sink) { rows.write(a_.samples, format, sink); }});
    output_.commit();
    if (!a_.json && (!a_.quiet || interrupted)) console_.say("lovasz: " + to_text(rows.summary()));
    SampleReport report = rows.report();
    report.seconds["read"] = read_seconds_;
    report_beside_output(to_json(rows.summary(), combinations.strength, report, status()));
    return interrupted ? kOutOfReach : kDone;
  }

  void write_rows(const SampleOutput::Rows& rows) {
    samples_.write_stream(rows, [&] {
      if (terminal_) console_.finish();
    });
  }

  ExitCode answer_in_bulk(Evidence sets) {
    in_bulk_ = true;
    BulkJob job(a_, formula_, std::move(sets));
    if (a_.fresh_seed && a_.writes_samples())
      console_.say(fmt::format("lovasz: seed {}", *a_.options.seed));
    write_rows(job.rows());
    stop_monitoring();
    output_.commit();
    if (!a_.json && (!a_.quiet || !job.is_exact())) console_.say("lovasz: " + job.summary());
    report_beside_output(job.json(status(), read_seconds_));
    return kDone;
  }

  ExitCode compile() {
    const Compiled compiled(formula_, a_.options);
    const CircuitSize size =
        compiled.write_nnf([&](std::string_view text) { write_piece(text); }, a_.circuit_format);
    stop_monitoring();
    output_.commit();
    if (!a_.json)
      console_.note(
          fmt::format("a circuit of {} nodes and {} edges, exact", size.nodes, size.edges));
    report_beside_output(to_json(size, formula_, status()));
    return kDone;
  }

  void write_piece(std::string_view text) {
    a_.options.control->check();
    if (terminal_) console_.finish();
    output_.write(text);
  }

  ExitCode generate() {
    const std::uint64_t seed = *a_.options.seed;
    if (a_.fresh_seed && names_seed(a_)) console_.say(fmt::format("lovasz: seed {}", seed));
    a_.options.control->begin("generating");
    write_generated(a_, seed, [&](std::string_view text) { write_piece(text); });
    stop_monitoring();
    output_.commit();
    return kDone;
  }

  /// Stops the watchdog and the progress display, so that only this thread writes from here on.
  void stop_monitoring() {
    watchdog_->disarm();
    console_.finish();
    a_.options.control->begin("finishing");
  }

  void print(const Writer& text, const Writer& json, const Status& status = {}) {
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

  /// The exit code already tells what a reader that has stalled would miss here.
  void write_briefly(Output& output, const std::string& text) {
    try {
      results_.write(output, [&](const Sink& sink) { sink(text); });
    } catch (const Stopped&) {
      console_.say("lovasz: the reader of an output has stalled");
    }
  }
  void print_briefly(const std::string& text) {
    Output standard("-");
    write_briefly(standard, text);
  }

  void write_report(const std::string& json) {
    if (!report_) return;
    report_->truncate(0);
    write_briefly(*report_, json);
    report_->commit();
  }

  void write_timings() {
    if (a_.profile && !json_takes_standard_error()) {
      const std::string table = to_text(a_.options.control->profile());
      console_.say(table.substr(0, table.size() - 1));
    }
    if (!trace_) return;
    trace_->write(a_.options.control->trace_json());
    trace_->commit();
  }

  [[nodiscard]] std::string sampling_json(const Status& status, std::uint64_t written) const {
    SampleReport report = sampler_->report();
    report.samples = written;
    report.seconds["read"] = read_seconds_;
    return to_json(report, a_.first, formula_.projection().has_value(), status);
  }

  /// The JSON goes to standard output, unless the samples or the circuit do.
  void report_beside_output(const std::string& json) {
    write_report(json);
    if (a_.json && a_.output == "-") console_.say(json.substr(0, json.size() - 1));
    if (a_.json && a_.output != "-") print_briefly(json);
  }

  /// If the command is still `running` on other threads, the sampler's report cannot be read.
  void report_no_answer(const Status& status, bool running) {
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
      return report_beside_output(!running && sampler_
                                      ? sampling_json(status, done)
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

  void end_early(const Status& status) {
    stop_monitoring();
    report_no_answer(status, false);
  }

  /// The watchdog calls this just before it ends the process, so no destructor runs afterwards.
  int report_forced_exit(const std::string& reason) {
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

  Arguments a_;
  // mpirun gives a rank a terminal, wherever the output goes.
  bool terminal_ = a_.output == "-" && !a_.mpi && isatty(STDOUT_FILENO) != 0;
  Console console_;
  Output output_;
  SampleOutput samples_;
  ResultOutput results_{*a_.options.control};
  /// Whether part of a result may have gone out.
  bool printing_ = false;
  std::atomic<bool> in_bulk_ = false;
  std::optional<Output> report_;
  std::optional<Output> trace_;
  Formula formula_;
  std::optional<Sampler> sampler_;
  double read_seconds_ = 0;
  /// The watchdog is declared last, so that it is destroyed before the members that it uses.
  std::optional<Watchdog> watchdog_;
};

}  // namespace

ExitCode run(Arguments arguments) {
  return Command(std::move(arguments)).run();
}

void run_other_rank(Arguments a) {
  Formula formula = Formula::read(a.file, a.reading);
  resolve_names(a, formula);
  if (auto sets = resolve_evidence(a, formula))
    return BulkJob(a, formula, std::move(*sets)).rows().write([](std::string_view /*bytes*/) {});
  if (a.command == "count") count(formula, a.options);
  if (a.command == "marginals") brief_marginals(formula, a.options);
  if (!a.writes_samples()) return;
  Sampler sampler = sampler_for(a, formula);
  const SampleFormat format = a.format_for(formula);
  const auto [output, existing] = join_file(*a.options.team);
  if (!output) return sampler.write(a.samples, format, [](std::string_view /*bytes*/) {});
  SampleOutput(*output, *a.options.control).write_file(sampler, a.samples, format, existing);
  output->commit();
  confirm_written(*a.options.team);
}

}  // namespace lovasz::cli
