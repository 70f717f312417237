#include "lovasz/bench.hpp"

#include <malloc.h>

#include <algorithm>
#include <fstream>

#include "exec/clock.hpp"
#include "exec/context.hpp"
#include "lovasz/error.hpp"
#include "lovasz/version.hpp"

namespace lovasz {
namespace {

constexpr int kRounds = 5;
constexpr double kSecondsInARound = 0.2;

/// It takes the samples from all threads at once, as a file does.
class DiscardedFile final : public FileSink {
  void write_at(std::uint64_t /*offset*/, std::string_view /*bytes*/) override {}
  void complete(std::uint64_t /*size*/) override {}
};

double seconds_of(const auto& work) {
  const double start = exec::now();
  work();
  return exec::now() - start;
}

/// Linux then counts the peak from the memory that the process holds now.
void forget_peak_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ofstream("/proc/self/clear_refs") << "5";
}

/// 0 if the system does not tell.
std::uint64_t peak_memory() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  std::uint64_t kibibytes = 0;
  status >> kibibytes;
  return kibibytes << 10;
}

/// Doubles the samples until they take long enough. That also warms the caches and the threads up.
std::uint64_t samples_in_a_round(const std::function<double(std::uint64_t)>& draw) {
  constexpr std::uint64_t kWidestBlock = 512;
  constexpr double kLongRound = 5 * kSecondsInARound;
  double each_before = 0;
  for (std::uint64_t count = 1;; count *= 2) {
    const double seconds = draw(count);
    const double each = seconds / static_cast<double>(count);
    // Part of a block may cost as much as all of it, and few blocks leave threads idle. So it goes
    // on while a sample gets cheaper, or until full blocks take long.
    const bool steady = count > 1 && each >= 0.7 * each_before;
    if (steady && seconds >= kSecondsInARound) return count;
    if ((count == 1 || count >= kWidestBlock) && seconds >= kLongRound) return count;
    each_before = each;
  }
}

void time_sampling(const Formula& formula, const BenchLists& lists, Options options,
                   BenchRun& run) {
  options.method = run.method;
  options.backend = run.backend;
  options.threads = run.threads;
  const SampleFormat format =
      lists.format.value_or(formula.is_boolean() ? SampleFormat::kPacked : SampleFormat::kValues);
  forget_peak_memory();
  std::optional<Sampler> sampler;
  run.seconds_to_prepare = seconds_of([&] { sampler.emplace(formula, options); });
  DiscardedFile file;
  const auto draw = [&](std::uint64_t count) {
    return seconds_of([&] { sampler->write_at(count, format, file); });
  };
  run.samples_in_a_round = lists.samples ? *lists.samples : samples_in_a_round(draw);
  for (int round = 0; round < kRounds; ++round)
    run.rates.push_back(static_cast<double>(run.samples_in_a_round) / draw(run.samples_in_a_round));
  std::ranges::sort(run.rates);
  const SampleReport report = sampler->report();
  run.guarantee = report.guarantee;
  run.methods = report.methods;
  run.peak_bytes = peak_memory();
}

void add_defaults(BenchLists& lists, const Options& options) {
  if (lists.samples == 0) throw InputError("a round of bench needs one sample or more");
  if (lists.methods.empty()) lists.methods = {options.method};
  if (lists.backends.empty()) lists.backends = {options.backend};
  if (!lists.threads.empty()) return;
  const unsigned cores = build_info().cores;
  for (unsigned threads = 1; threads < cores; threads *= 2) lists.threads.push_back(threads);
  lists.threads.push_back(cores);
}

/// `first` is the first run of the same method, if this is not.
BenchRun run_of(const Formula& formula, const BenchLists& lists, const Options& options,
                const BenchRun& combination, const BenchRun* first) {
  BenchRun run = combination;
  // A refusal does not depend on the threads, and may take a minute each time.
  const auto refusal = first != nullptr && !first->refusal.empty()
                           ? first->refusal
                           : exec::refusal([&] { time_sampling(formula, lists, options, run); });
  if (refusal) return {combination.method, combination.backend, combination.threads, *refusal};
  if (first != nullptr) run.speed_up = run.median_rate() / first->median_rate();
  return run;
}

}  // namespace

std::vector<BenchRun> bench(const Formula& formula, BenchLists lists, const Options& options,
                            const std::function<void(const BenchRun&)>& on_run) {
  add_defaults(lists, options);
  std::vector<BenchRun> runs;
  for (const std::string& method : lists.methods) {
    const std::size_t first = runs.size();
    for (const std::string& backend : lists.backends) {
      for (const unsigned threads : lists.threads) {
        runs.push_back(run_of(formula, lists, options, {method, backend, threads},
                              runs.size() > first ? &runs[first] : nullptr));
        if (on_run) on_run(runs.back());
      }
    }
  }
  if (std::ranges::none_of(runs, [](const BenchRun& run) { return run.refusal.empty(); }))
    throw OutOfReach(runs.front().refusal);
  return runs;
}

}  // namespace lovasz
