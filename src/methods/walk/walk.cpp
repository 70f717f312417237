// The method `walk`, a heuristic that runs only on request. A SAT solver with random phases finds a
// start, as in Golia, Soos, Chakraborty and Meel, "Designing Samplers is Easy: The Boon of
// Testers". Then sweeps of Metropolis moves run on hundreds of lanes at once. They preserve the
// target, so they never move the distribution away from it, but nothing says how near it comes. Its
// samples are solutions, and their guarantee is `none`.

#include "methods/walk/walk.hpp"

#include <algorithm>
#include <bit>

#include "cnf/preprocess.hpp"
#include "kernels/fill.hpp"
#include "kernels/masks.hpp"
#include "methods/common/restore.hpp"
#include "methods/walk/starts.hpp"
#include "methods/walk/sweeps.hpp"

namespace lovasz::methods {
namespace {

struct WalkSetup {
  cnf::SupportedFormula formula;
  Sweeps chain;
  /// For the formula's variables, and for its free ones.
  std::vector<kernels::Threshold> bias;
  std::vector<kernels::Threshold> free_bias;
  /// How the encoding gets its own removed variables. The sweeps leave those behind.
  cnf::Recovery recovery;

  std::size_t sweeps = 1;
  /// So many neighbouring lanes share a start, and so many share a solver. Both are powers of two.
  std::size_t lanes_per_start = 1;
  std::size_t lanes_per_solver = kernels::kMostLanes;
  double work_per_start = 0;
  double work_per_sweep = 0;
};

class WalkWorker final : public Worker {
 public:
  WalkWorker(const WalkSetup& setup, const Control& control)
      : setup_(setup), meter_(control), scratch_(setup.chain.scratch()) {}

  void fill(const Block& block) override {
    start(block).finish();
    sweep(block, setup_.sweeps).finish();
    restore(setup_.recovery, block.columns);
  }
  void take_counters(exec::Counters& counters) override {
    counters["walk.starts"] += std::exchange(starts_, 0);
    counters["walk.sweeps"] += std::exchange(sweeps_, 0);
  }

  exec::Resumable<> start(const Block& block) {
    std::optional<RandomStarts> solver;
    const std::size_t first = block.first / setup_.lanes_per_solver * setup_.lanes_per_solver;
    for (std::size_t lane = first; lane < block.end; lane += setup_.lanes_per_start, ++starts_) {
      if (lane % setup_.lanes_per_solver == 0) solver.emplace(setup_.formula, setup_.bias, meter_);
      exec::Random random = block.lane_random(lane);
      const kernels::Mask lanes = kernels::difference(
          kernels::first_lanes(lane + setup_.lanes_per_start), kernels::first_lanes(lane));
      co_await solver.value().draw(random, lanes, block.columns);
    }
    kernels::Streams streams = block.pass_streams(0);
    for (std::size_t i = 0; i < setup_.free_bias.size(); ++i)
      kernels::fill(streams, block.columns.from(setup_.formula.free[i]), 1, &setup_.free_bias[i]);
    restore(setup_.formula.recovery, block.columns);
  }

  exec::Resumable<> sweep(const Block& block, std::size_t times) {
    kernels::Streams streams = block.streams();
    exec::Random random = block.lane_random(0, 1);
    for (std::size_t i = 0; i < times; ++i, ++sweeps_) {
      setup_.chain.sweep(block.columns, block.wanted(), streams, random, scratch_, meter_);
      co_yield meter_.unpaid();
    }
  }
  [[nodiscard]] double work() const { return static_cast<double>(meter_.spent()); }

 private:
  const WalkSetup& setup_;
  exec::Meter meter_;
  kernels::FlipScratch scratch_;
  std::uint64_t starts_ = 0;
  std::uint64_t sweeps_ = 0;
};

class Walk final : public BlockSampler {
 public:
  explicit Walk(WalkSetup setup) : setup_(std::move(setup)) {}

  [[nodiscard]] std::size_t columns() const override { return setup_.formula.encoded_variables; }
  [[nodiscard]] std::size_t scratch_columns() const override { return columns(); }
  [[nodiscard]] double error() const override { return 1; }
  [[nodiscard]] bool is_heuristic() const override { return true; }
  [[nodiscard]] double lane_work() const override {
    return setup_.work_per_start / static_cast<double>(setup_.lanes_per_start);
  }
  [[nodiscard]] std::size_t lanes_in_a_run() const override { return setup_.lanes_per_solver; }
  [[nodiscard]] double block_work() const override {
    return setup_.work_per_sweep * static_cast<double>(setup_.sweeps);
  }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<WalkWorker>(setup_, context.control());
  }

 private:
  WalkSetup setup_;
};

/// In how many values of the support the lanes of a word differ from those `apart` from them.
double distance_between_lanes(const cnf::SupportedFormula& formula, kernels::Columns columns,
                              int apart) {
  double distance = 0;
  for (model::Var v = 0; v < formula.support; ++v) {
    const kernels::Word word = *columns.from(formula.originals[v]).data;
    const kernels::Word lower = ~kernels::Word{0} / ((kernels::Word{1} << apart) + 1);
    distance += std::popcount((word ^ (word >> apart)) & lower);
  }
  return distance;
}

/// Sets the number of sweeps by their cost. Lanes share a start only as far as a pilot run shows
/// that the sweeps part them again.
exec::Resumable<> tune(WalkSetup& setup, double literals, const exec::Context& context) {
  constexpr std::size_t kLanesPerStart = 8;
  constexpr double kMostSweeps = 200;
  constexpr double kWorkPerSolver = 7e8;
  // The sweeps of a sample may cost so much for each literal, which is a part of one SAT call.
  const double work_per_literal = 2 * context.options().effort;
  model::Array<kernels::Word> memory(setup.formula.encoded_variables);
  const Block block{exec::kPilotSeed, 0, 0, {memory.data(), 1}, 0, kernels::kWordBits};
  setup.lanes_per_start = kLanesPerStart;
  WalkWorker pilot(setup, context.control());
  co_await pilot.start(block);
  const double starting = pilot.work();
  setup.work_per_start = starting * kLanesPerStart / kernels::kWordBits;
  co_await pilot.sweep(block, 1);
  setup.work_per_sweep = pilot.work() - starting + 1;
  const double affordable =
      work_per_literal * literals * kernels::kMostLanes / setup.work_per_sweep;
  setup.sweeps = static_cast<std::size_t>(
      std::clamp(affordable, 1.0, std::max(1.0, kMostSweeps * context.options().effort)));
  co_await pilot.sweep(block, setup.sweeps);

  const double parted = distance_between_lanes(setup.formula, block.columns, 1) /
                        (distance_between_lanes(setup.formula, block.columns, 32) + 1);
  setup.lanes_per_start = parted > 0.9 ? 16 : parted > 0.5 ? 4 : parted > 0.125 ? 2 : 1;
  const double starts = std::clamp(kWorkPerSolver / setup.work_per_start, 8.0, 512.0);
  setup.lanes_per_solver =
      std::min(kernels::kMostLanes,
               setup.lanes_per_start * std::bit_floor(static_cast<std::size_t>(starts)));
}

std::vector<kernels::Threshold> bias_of(std::span<const model::Var> variables,
                                        const cnf::LiteralWeights& weights) {
  std::vector<kernels::Threshold> bias;
  for (const model::Var v : variables) {
    const auto found = weights.unequal.find(v);
    bias.push_back(found == weights.unequal.end()
                       ? kernels::kHalf
                       : cnf::threshold_of(found->second[1], found->second[0] + found->second[1]));
  }
  return bias;
}

}  // namespace

exec::Resumable<Candidate> walk(model::ProblemPtr problem, const exec::Context& context) {
  exec::Meter meter(context.control());
  cnf::Cnf cnf = co_await cnf::encode(*problem, cnf::Keep::kNothing, context.control());
  const cnf::LiteralWeights weights(*problem, cnf.values);
  for (const auto& [v, weight] : weights.unequal) {
    if (weight[0] == 0 || weight[1] == 0)
      cnf.clauses.push_back({model::Lit::of(v, weight[0] == 0)});
  }
  // A gate is evaluated again whenever an operand flips, so a large one is better as an input.
  constexpr std::size_t kMostClausesOfGate = 16;
  cnf::Gates gates = co_await cnf::find_gates(cnf, meter, kMostClausesOfGate);
  if (!gates.residual.empty()) {
    // A hidden variable that the shown ones define may move like one of them.
    constexpr std::uint64_t kWorkPerLiteral = 300;
    const cnf::Technique promoting = [&](exec::Meter& own) {
      return cnf::promote_defined(cnf, context.executor(), own);
    };
    co_await cnf::promote_gates(cnf, meter);
    co_await cnf::apply(promoting, kWorkPerLiteral * cnf.literals(), cnf, meter);
    gates = co_await cnf::find_gates(cnf, meter, kMostClausesOfGate);
  }
  auto formula = co_await cnf::simplify_over_support(cnf, gates, false, meter);
  if (!formula) co_return Candidate{};
  WalkSetup setup{std::move(*formula), Sweeps(cnf, gates, weights)};
  setup.bias = bias_of(setup.formula.originals, weights);
  setup.free_bias = bias_of(setup.formula.free, weights);
  setup.recovery = cnf.recovery();
  co_await tune(setup, static_cast<double>(cnf.literals()), context);
  const auto method = std::make_shared<Walk>(std::move(setup));
  co_return Candidate{method, method->lane_work() + method->block_work() / kernels::kMostLanes};
}

}  // namespace lovasz::methods
