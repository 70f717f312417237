#include "methods/cftp/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/common/block_sampler.hpp"

namespace lovasz::methods {
namespace {

/// Adds the time at which each lane coalesces to `times`.
exec::Resumable<PilotRun::End> coalesce(PilotRun& run, std::size_t lanes, PilotLimits limits,
                                        exec::Meter& meter, std::vector<double>& times) {
  constexpr std::uint64_t kFirstJudged = 16;
  constexpr double kStalled = 0.98;
  const std::size_t goal = times.size() + lanes;
  kernels::Streams streams = Block{exec::kPilotSeed, 0, goal, {nullptr, 1}}.streams();
  run.lists->reset(1);
  std::uint64_t excess = 0;
  for (std::uint64_t time = 1, next_look = 1; times.size() < goal; ++time, ++run.sweeps) {
    if (time > limits.most_sweeps) co_return PilotRun::End::kOutOfSweeps;
    run.lists->sweep(streams, time == 1, meter);
    co_yield meter.unpaid();
    if (time == next_look) {
      next_look += 1 + time / 48;
      const auto open = static_cast<std::size_t>(std::popcount(run.lists->undetermined()[0]));
      times.resize(goal - std::min(open, lanes), static_cast<double>(time));
    }
    if (!std::has_single_bit(time) || 2 * time < kFirstJudged) continue;
    // Once a lane has coalesced, the others have a fair chance in each span of that length.
    if (!times.empty()) continue;
    const auto before = static_cast<double>(std::exchange(excess, run.lists->excess()));
    if (time >= kFirstJudged && meter.spent() >= limits.patience &&
        static_cast<double>(excess) > kStalled * before)
      co_return PilotRun::End::kStalled;
  }
  co_return PilotRun::End::kCoalesced;
}

}  // namespace

exec::Resumable<PilotRun> run_pilot(const BoundingChain& chain, PilotLimits limits,
                                    const Control& control) {
  constexpr std::size_t kSingleRuns = 8;
  // More runs make T more accurate, so cheap ones are repeated up to this work.
  constexpr std::uint64_t kCheapRuns = 400'000;
  const bool sliced = chain.columns() != 0;
  PilotRun run{.lists = chain.lists()};
  exec::Meter meter(control);
  // Each sweep is paid for afterwards, which also keeps the next from starting out of turn.
  co_yield exec::price_of(chain.first_sweep_work());
  std::vector<double> times;
  while (times.size() < kSingleRuns ||
         (times.size() < kernels::kMostLanes && meter.spent() < kCheapRuns)) {
    run.end = co_await coalesce(run, sliced ? kernels::kWordBits : 1, limits, meter, times);
    if (run.end != PilotRun::End::kCoalesced) co_return run;
  }
  const double sweep_work = static_cast<double>(meter.spent()) / static_cast<double>(run.sweeps) /
                            (sliced ? share_of_full_work(1) : 1);

  // A lane coalesces with the last of many local events, so its time is close to Gumbel's
  // distribution. These multiples of the deviation leave about one run in 30 to restart.
  const auto count = static_cast<double>(times.size());
  const double mean = std::accumulate(times.begin(), times.end(), 0.0) / count;
  double squares = 0;
  for (const double time : times) squares += (time - mean) * (time - mean);
  const double fitted = mean + (sliced ? 7.1 : 2.2) * std::sqrt(squares / (count - 1));
  // A few slow spots make the tail longer than that, which the slowest lane shows.
  run.sweeps = static_cast<std::uint64_t>(
      std::ceil(std::max(fitted, sliced ? 1.2 * std::ranges::max(times) : 0)));
  run.work = static_cast<double>(run.sweeps) * sweep_work;
  co_return run;
}

}  // namespace lovasz::methods
