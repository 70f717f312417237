#include "cli/commands.hpp"

#include <fmt/format.h>

#include <chrono>

#include "cli/bulk.hpp"
#include "cli/generate.hpp"
#include "cli/paths.hpp"
#include "cli/reporter.hpp"
#include "cli/results.hpp"
#include "cli/shared_file.hpp"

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
  explicit Command(Arguments arguments) : a_(std::move(arguments)), reporter_(a_) {
    if (a_.evidence.empty()) warn_of_extension();
  }

  ExitCode run() {
    return reporter_.watch(
        [&] { return a_.command == "generate" ? generate() : read_and_answer(); });
  }

 private:
  void warn_of_extension() {
    if (const auto warning = extension_warning(a_)) a_.options.warn(*warning);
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
      show(stop.best(), reporter_.status("unknown", stop.what()));
    } catch (const Unfinished<Marginals>& stop) {
      show(stop.best(), reporter_.status("unknown", stop.what()));
    }
    return kOutOfReach;
  }

  ExitCode run_on_formula() {
    if (a_.covers()) return cover();
    if (a_.writes_samples()) return sample();
    if (a_.command == "compile") return compile();
    if (a_.command == "bench") return time_sampling();
    if (a_.command == "solve") {
      const Solution result = solve(formula_, a_.options);
      reporter_.print(
          [&](const Sink& sink) { write_text(result, formula_, sink); },
          [&](const Sink& sink) { write_json(result, formula_, reporter_.status(), sink); });
      return result.found ? kSolved : kOutOfReach;
    }
    if (a_.command == "count") {
      const Count result = count(formula_, a_.options);
      show(result, reporter_.status());
    } else if (a_.command == "marginals") {
      const Marginals result = brief_marginals(formula_, a_.options);
      show(result, reporter_.status());
    } else if (a_.command == "analyze") {
      const Analysis result = analyze(formula_, a_.options);
      reporter_.print(whole([&] { return to_text(result, formula_); }),
                      whole([&] { return to_json(result, formula_, reporter_.status()); }));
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
    const Status verdict = stop.empty() ? reporter_.status() : reporter_.status("unknown", stop);
    reporter_.print(whole([&] { return to_text(runs); }),
                    whole([&] { return to_json(runs, verdict); }), verdict);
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
    const Status verdict = good == 0 ? reporter_.status("unknown", kEmpty) : reporter_.status();
    const std::string text =
        good == 0 ? kEmpty : fmt::format("ok: {} samples, every one a solution", good);
    reporter_.print(whole([&] { return text + '\n' + (covered ? to_text(*covered) : ""); }),
                    whole([&] { return checked_to_json(good, covered, verdict); }));
  }

  void note_projection_and_evidence() {
    if (reporter_.json_takes_standard_error()) return;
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
    reporter_.print(whole([&] { return uai ? to_uai(result) : to_text(result, status); }),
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
      write_text(result, formula_, status, reporter_.on_terminal(), sink);
    };
    reporter_.print(
        table, [&](const Sink& sink) { write_json(result, formula_, status, sink); }, status);
    if (format != ResultFormat::kText) say_guarantee(result);
    if (result.guarantee != "exact" && !a_.json) {
      console_.note(
          fmt::format("epsilon {} bounds the half-width of each interval", result.epsilon));
    }
  }

  ExitCode sample() {
    Sampler& sampler = sampler_.emplace(sampler_for(a_, formula_));
    reporter_.set_sampling_json([this](const Status& status, std::uint64_t written) {
      return sampling_json(status, written);
    });
    const SampleFormat format = a_.format_for(formula_);
    const ExistingSamples existing =
        a_.append ? sampler.existing(a_.output, format, a_.file_first.value_or(0))
                  : ExistingSamples{};
    if (a_.fresh_seed && !a_.lists()) console_.say(fmt::format("lovasz: seed {}", sampler.seed()));
    Team* const team = a_.options.team.get();
    if (team != nullptr ? share_file(*team, output_, existing) : output_.is_file()) {
      reporter_.samples().write_file(sampler, a_.samples, format, existing);
      if (team != nullptr) confirm_written(*team);
    } else {
      if (a_.append)
        throw InputError("with --append, every rank must be able to open " + a_.output);
      if (output_.is_file())
        a_.options.warn("not every rank can open " + a_.output +
                        ", so the first one writes it all");
      reporter_.write_rows({format, [&] { return sampler.position(); },
                            [&](const Sink& sink) { sampler.write(a_.samples, format, sink); }});
    }
    reporter_.stop_monitoring();
    output_.commit();
    const SampleReport report = sampler.report();
    // A weaker guarantee than the usual one is never kept quiet, and nor are missing samples.
    const bool too_few = !a_.lists() && report.samples < a_.samples;
    const bool unsatisfiable = a_.lists() && report.complete && sampler.position() == 0;
    if (!a_.json && (!a_.quiet || report.guarantee != "exact" || too_few))
      console_.say(
          "lovasz: " + (a_.lists() ? listing_to_text(report, unsatisfiable) : to_text(report)) +
          (too_few ? "; no other solution is left" : ""));
    reporter_.report_beside_output(
        sampling_json(reporter_.status(unsatisfiable ? "unsatisfiable" : "ok"), report.samples));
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
    reporter_.stop_monitoring();
    control.resume();
    control.set_resident_limit(0);
    reporter_.write_rows({format, [&] { return rows.position(); },
                          [&](const Sink& sink) { rows.write(a_.samples, format, sink); }});
    output_.commit();
    if (!a_.json && (!a_.quiet || interrupted)) console_.say("lovasz: " + to_text(rows.summary()));
    SampleReport report = rows.report();
    report.seconds["read"] = read_seconds_;
    reporter_.report_beside_output(
        to_json(rows.summary(), combinations.strength, report, reporter_.status()));
    return interrupted ? kOutOfReach : kDone;
  }

  ExitCode answer_in_bulk(Evidence sets) {
    reporter_.start_bulk();
    BulkJob job(a_, formula_, std::move(sets));
    if (a_.fresh_seed && a_.writes_samples())
      console_.say(fmt::format("lovasz: seed {}", *a_.options.seed));
    reporter_.write_rows(job.rows());
    reporter_.stop_monitoring();
    output_.commit();
    if (!a_.json && (!a_.quiet || !job.is_exact())) console_.say("lovasz: " + job.summary());
    reporter_.report_beside_output(job.json(reporter_.status(), read_seconds_));
    return kDone;
  }

  ExitCode compile() {
    const Compiled compiled(formula_, a_.options);
    const CircuitSize size = compiled.write_nnf(
        [&](std::string_view text) { reporter_.write_piece(text); }, a_.circuit_format);
    reporter_.stop_monitoring();
    output_.commit();
    if (!a_.json)
      console_.note(
          fmt::format("a circuit of {} nodes and {} edges, exact", size.nodes, size.edges));
    reporter_.report_beside_output(to_json(size, formula_, reporter_.status()));
    return kDone;
  }

  ExitCode generate() {
    const std::uint64_t seed = *a_.options.seed;
    if (a_.fresh_seed && names_seed(a_)) console_.say(fmt::format("lovasz: seed {}", seed));
    a_.options.control->begin("generating");
    write_generated(a_, seed, [&](std::string_view text) { reporter_.write_piece(text); });
    reporter_.stop_monitoring();
    output_.commit();
    return kDone;
  }

  [[nodiscard]] std::string sampling_json(const Status& status, std::uint64_t written) const {
    SampleReport report = sampler_->report();
    report.samples = written;
    report.seconds["read"] = read_seconds_;
    return to_json(report, a_.first, formula_.projection().has_value(), status);
  }

  Arguments a_;
  Formula formula_;
  std::optional<Sampler> sampler_;
  double read_seconds_ = 0;
  /// It comes after those, so that its watchdog is gone while they are freed, which can take long.
  Reporter reporter_;
  Console& console_ = reporter_.console();
  Output& output_ = reporter_.output();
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
