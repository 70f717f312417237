#include "cli/commands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <new>
#include <random>

#include "cli/console.hpp"
#include "cli/output.hpp"
#include "cli/results.hpp"

namespace lovasz::cli {
namespace {

/// Writes the formula, in the format that suits its family, below a comment that repeats it.
void write_generated(const Arguments& a, std::uint64_t seed, const Sink& sink) {
  const std::vector<std::uint32_t>& n = a.sizes;
  const auto write = [&](const Formula& formula, const char* comment,
                         void (Formula::*body)(const Sink&) const) {
    sink(fmt::format(fmt::runtime(comment), fmt::format("lovasz generate {} {}, seed {}", a.family,
                                                        fmt::join(n, " "), seed)));
    (formula.*body)(sink);
  };
  const auto dimacs = [&](const Formula& formula) {
    write(formula, "c {}\n", &Formula::write_dimacs);
  };
  if (a.family == "regular") dimacs(generate_regular(n[0], n[1], n[2], seed));
  if (a.family == "random") dimacs(generate_random(n[0], n[1], n[2], seed));
  if (a.family == "robust") dimacs(generate_robust(n[0], n[1], n[2], n[3], seed));
  if (a.family == "hubs") dimacs(generate_hubs(n[0], n[1], n[2], n[3], n[4], seed));
  if (a.family == "hypergraph")
    write(generate_regular(n[0], n[1], n[2], seed), "% {}\n", &Formula::write_hypergraph);
  if (a.family == "planted")
    write(generate_planted(n[0], n[1], n[2], n[3], seed, a.options.control), "<!-- {} -->\n",
          &Formula::write_xcsp3);
}

class Command {
 public:
  // The outputs open first, so that a bad path is found before the work is done.
  explicit Command(Arguments arguments)
      : a_(std::move(arguments)), console_(a_.options.control, a_.quiet), output_(a_.output) {
    if (!a_.report.empty()) report_.emplace(a_.report);
    a_.reading.control = a_.options.control;
    a_.reading.warn = [this](const std::string& text) { console_.note("warning: " + text); };
  }

  ExitCode run() {
    try {
      if (a_.command == "generate") return generate();
      const auto start = std::chrono::steady_clock::now();
      const Formula formula = Formula::read(a_.file, a_.reading);
      read_seconds_ =
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      return answer(formula);
    } catch (const Unsatisfiable& proof) {
      end_early({"unsatisfiable", proof.what()});
      return kNoSolution;
    } catch (const OutOfReach& refusal) {
      end_early({"unknown", refusal.what()});
    } catch (const std::bad_alloc&) {
      end_early({"unknown",
                 "the machine ran out of memory while " + a_.options.control->progress().phase});
    }
    return kOutOfReach;
  }

 private:
  ExitCode answer(const Formula& formula) {
    if (a_.command == "sample") return sample(formula);
    if (a_.command == "solve") {
      const Solution result = solve(formula, a_.options);
      print([&] { return to_text(result, formula); }, [&] { return to_json(result); });
      return result.found ? kSolved : kOutOfReach;
    }
    if (a_.command == "count") {
      const Count result = count(formula, a_.options);
      print([&] { return to_text(result); }, [&] { return to_json(result); });
    } else if (a_.command == "marginals") {
      const Marginals result = marginals(formula, a_.options, a_.variables);
      print([&] { return to_text(result, formula, terminal_); },
            [&] { return to_json(result, formula); });
    } else if (a_.command == "analyze") {
      const Analysis result = analyze(formula, a_.options);
      print([&] { return to_text(result); }, [&] { return to_json(result); });
    } else {
      const std::uint64_t good = check(formula, a_.sample_file, a_.options, a_.format);
      print([&] { return fmt::format("ok: {} samples, every one a solution\n", good); },
            [&] { return checked_to_json(good); });
    }
    return kDone;
  }

  ExitCode sample(const Formula& formula) {
    Sampler& sampler = sampler_.emplace(formula, a_.options);
    if (!a_.options.seed) console_.say(fmt::format("lovasz: seed {}", sampler.seed()));
    const SampleFormat format =
        a_.format.value_or(formula.is_boolean() ? SampleFormat::kLits : SampleFormat::kValues);
    sampler.seek(a_.first);
    sampler.write(a_.samples, format, [&](std::string_view bytes) {
      if (terminal_) console_.finish();
      output_.write(bytes);
    });
    output_.commit();
    console_.finish();
    const SampleReport report = sampler.report();
    const std::string bound = fmt::format(", within total variation distance {:.3g}, {} abandoned",
                                          report.tv_bound, report.abandoned);
    const std::string summary =
        fmt::format("{} samples, {}{} ({})", report.samples, report.guarantee,
                    report.guarantee == "exact" ? "" : bound,
                    report.methods.empty() ? "no constraint is left"
                                           : fmt::format("{}", fmt::join(report.methods, ", ")));
    // A weaker guarantee than the usual one is never kept quiet.
    if (!a_.json && (!a_.quiet || report.guarantee != "exact")) console_.say("lovasz: " + summary);
    report_sampling({});
    return kDone;
  }

  ExitCode generate() {
    const std::uint64_t seed = a_.options.seed ? *a_.options.seed : std::random_device{}();
    if (!a_.options.seed) console_.say(fmt::format("lovasz: seed {}", seed));
    a_.options.control->begin("generating");
    write_generated(a_, seed, [&](std::string_view text) {
      a_.options.control->check();
      output_.write(text);
    });
    output_.commit();
    return kDone;
  }

  template <class Text, class Json>
  void print(const Text& text, const Json& json) {
    console_.finish();
    output_.write(a_.json ? json() : text());
    output_.commit();
    if (report_) write_report(json());
  }

  void write_report(const std::string& json) {
    if (!report_) return;
    report_->write(json);
    report_->commit();
  }

  /// The JSON of `sample` goes to standard output unless the samples do.
  void report_sampling(const Status& status) {
    std::string json = to_json(status);
    if (sampler_) {
      SampleReport report = sampler_->report();
      report.seconds["read"] = read_seconds_;
      json = to_json(report, a_.first, status);
    }
    write_report(json);
    if (a_.json && a_.output == "-") console_.say(json.substr(0, json.size() - 1));
    if (a_.json && a_.output != "-") Output("-").write(json);
  }

  void end_early(const Status& status) {
    console_.finish();
    console_.say("lovasz: " + status.reason);
    if (sampler_ && sampler_->position() > a_.first) {
      const std::uint64_t done = sampler_->position() - a_.first;
      console_.say(fmt::format("lovasz: {} whole samples are in {}", done, output_.keep_partial()));
      if (done < a_.samples) {
        console_.say(fmt::format("lovasz: continue with --seed {} --first {} -n {}",
                                 sampler_->seed(), sampler_->position(), a_.samples - done));
      }
    }
    if (a_.command == "sample") return report_sampling(status);
    write_report(to_json(status));
    // A file named by -o is left as it was.
    if (a_.json) {
      Output("-").write(to_json(status));
    } else if (a_.command == "count" || a_.command == "solve") {
      Output("-").write(status.word == "unknown" ? "s UNKNOWN\n" : "s UNSATISFIABLE\n");
    }
  }

  Arguments a_;
  bool terminal_ = a_.output == "-" && isatty(STDOUT_FILENO) != 0;
  Console console_;
  Output output_;
  std::optional<Output> report_;
  std::optional<Sampler> sampler_;
  double read_seconds_ = 0;
};

}  // namespace

ExitCode run(Arguments arguments) {
  return Command(std::move(arguments)).run();
}

}  // namespace lovasz::cli
