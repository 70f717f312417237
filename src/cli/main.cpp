#include <array>
#include <csignal>
#include <cstdio>
#include <exception>
#include <memory>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/mpi.hpp"
#include "cli/output.hpp"
#include "cli/watchdog.hpp"
#include "lovasz/error.hpp"
#include "lovasz/process.hpp"

namespace {

using namespace lovasz;

const std::shared_ptr<Control>& control() {
  static const auto shared = std::make_shared<Control>();
  return shared;
}

/// The first interrupt stops the run cleanly, and a second one kills it.
void handle_signals() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { control()->cancel(); };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A write then fails with an error that can be told to the user.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

int fail(const std::exception& error, cli::ExitCode code) {
  std::fprintf(stderr, "lovasz: %s", cli::printable_lines(error.what()).c_str());
  return code;
}

/// A rank that fails tells the first one, which alone reports.
void other_rank_main(const cli::Arguments& arguments, cli::Job& job) {
  try {
    cli::run_other_rank(arguments);
  } catch (const std::exception& error) {
    job.leave(error.what());
  }
  if (arguments.trace.empty()) return;
  cli::Output trace(arguments.trace + "." + std::to_string(job.rank()));
  trace.write(control()->trace_json(job.rank()));
  trace.commit();
}

}  // namespace

int main(int argc, char** argv) {
  // The job outlives the catch blocks, so that the first rank prints its error before MPI ends.
  std::shared_ptr<cli::Job> job;
  try {
    auto arguments = cli::parse_arguments(argc, argv);
    if (!arguments) return cli::kDone;
    Options& options = arguments->options;
    options.control = arguments->reading.control = control();
    arguments->reading.backend = options.backend;
    arguments->reading.threads = options.threads;
    if (arguments->timeout) control()->set_timeout(*arguments->timeout);
    if (!arguments->trace.empty()) control()->start_trace();
    control()->set_resident_limit(options.memory);
    if (arguments->mpi) options.team = job = cli::join_job();
    if (options.backend == "tbb" && options.threads > 1) allow_tbb_threads(options.threads);
    if (options.backend == "kokkos") start_kokkos();
    set_gmp_failure_handler(cli::Watchdog::end_out_of_memory);
    handle_signals();
    arguments->fresh_seed = !options.seed;
    std::array seed{options.seed ? *options.seed : fresh_seed()};
    if (job && job->rank() != 0) seed[0] = 0;
    if (job) job->sum(seed);
    options.seed = seed[0];
    if (!job || job->rank() == 0) return cli::run(std::move(*arguments));
    other_rank_main(*arguments, *job);
    return cli::kDone;
  } catch (const cli::ClosedPipe&) {
    return cli::kDone;
  } catch (const InputError& error) {
    return fail(error, cli::kBadInput);
  } catch (const std::exception& error) {
    return fail(error, cli::kIoFailed);
  }
}
