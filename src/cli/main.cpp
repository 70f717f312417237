#include <csignal>
#include <cstdio>
#include <exception>
#include <memory>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "lovasz/error.hpp"

namespace {

using namespace lovasz;

const std::shared_ptr<Control>& control() {
  static const auto shared = std::make_shared<Control>();
  return shared;
}

/// The first interrupt stops the run in good order, and a second one kills it.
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
  std::fprintf(stderr, "lovasz: %s\n", error.what());
  return code;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    auto arguments = cli::parse_arguments(argc, argv);
    if (!arguments) return cli::kDone;
    arguments->options.control = control();
    if (arguments->timeout) control()->set_timeout(*arguments->timeout);
    control()->set_resident_limit(arguments->options.memory);
    handle_signals();
    return cli::run(std::move(*arguments));
  } catch (const cli::ClosedPipe&) {
    return cli::kDone;
  } catch (const InputError& error) {
    return fail(error, cli::kBadInput);
  } catch (const std::exception& error) {
    return fail(error, cli::kIoFailed);
  }
}
