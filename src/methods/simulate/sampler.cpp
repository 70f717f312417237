// Draws the samples of `simulate`: each group fills its inputs with accepted trials, and only then
// are the other gates evaluated.

#include <algorithm>
#include <deque>

#include "kernels/fill.hpp"
#include "kernels/masks.hpp"
#include "methods/common/restore.hpp"
#include "methods/common/transfer.hpp"
#include "methods/simulate/simulate.hpp"

namespace lovasz::methods {
namespace {

/// How many lanes share a stream of trials and a solver. 0 stands for the whole block.
std::size_t run_length(const TrialGroup& group) {
  constexpr double kManyCallsPerSample = 1.0 / 16;
  if (group.solver_calls_per_trial > kManyCallsPerSample * group.acceptance)
    return kernels::kWordBits;
  return group.acceptance < kRareAcceptance ? 1 : 0;
}

class SimulateWorker final : public Worker {
 public:
  SimulateWorker(const Simulation& simulation, const exec::Context& context)
      : simulation_(simulation), exact_(context.options().exact), meter_(context.control()) {
    for (const TrialGroup& group : simulation.groups) trials_.emplace_back(group, meter_);
  }

  void fill(const Block& block) override {
    const ConeProgram& completion = simulation_.completion;
    memory_.resize(completion.code.columns * block.columns.words);
    const kernels::Columns columns{memory_.data(), block.columns.words};
    std::size_t first_input = 1;
    for (std::size_t g = 0; g < trials_.size(); ++g) {
      const std::size_t length = run_length(simulation_.groups[g]);
      if (length == 0) fill_block(block, g, columns.from(first_input));
      for (std::size_t lane = block.first; length != 0 && lane < block.end;) {
        const std::size_t start = lane / length * length;
        lane = std::min(start + length, block.end);
        fill_run(block, g, {start, lane}, columns.from(first_input));
      }
      first_input += simulation_.groups[g].program.inputs.size();
    }
    kernels::Streams streams = block.streams();
    kernels::Mask lanes = block.wanted();
    meter_.spend(kernels::run_gates(completion.code, streams, columns, lanes));
    for (std::size_t i = 0; i < completion.outputs.size(); ++i)
      copy_literal(columns, completion.outputs[i], block.columns.from(simulation_.written[i]).data);
    restore(simulation_.recovery, block.columns);
  }

  void take_counters(exec::Counters& counters) override {
    counters["simulate.trials"] += std::exchange(drawn_, 0);
    counters["simulate.solver_calls"] += std::exchange(solver_calls_, 0);
    counters[kAbandoned] += std::exchange(abandoned_, 0);
  }

 private:
  kernels::Streams start(const Block& block, std::size_t group, std::size_t lane) {
    trials_[group].reset_solver();
    abandoned_in_a_row_ = 0;
    return block.pass_streams(group * kernels::kMostLanes + lane);
  }

  Trials::Round run(const Block& block, std::size_t group, kernels::Streams& streams) {
    drawn_ += block.columns.lanes();
    return trials_[group].run(streams, block.columns.words,
                              kernels::first_lanes(block.columns.lanes()));
  }

  /// `sample` is the lane to name if the trial is abandoned.
  bool extends(const Block& block, Trials& trials, std::size_t trial, std::size_t sample) {
    ++solver_calls_;
    const auto answer = trials.decide(trial, simulation_.solver_budget);
    if (answer != cnf::Sat::Answer::kUnknown) {
      abandoned_in_a_row_ = 0;
    } else if (simulation_.steps.abandon) {
      ++abandoned_;
      allow_redraw("simulate", block, sample, ++abandoned_in_a_row_, exact_);
    }
    return answer == cnf::Sat::Answer::kYes;
  }

  void fill_block(const Block& block, std::size_t group, kernels::Columns to) {
    Trials& trials = trials_[group];
    kernels::Streams streams = start(block, group, 0);
    const kernels::Mask wanted = block.wanted();
    TransferCounts moves;
    for (auto unfilled = kernels::first_lanes(to.lanes()); kernels::intersect(unfilled, wanted);) {
      Trials::Round round = run(block, group, streams);
      while (round.undecided != kernels::Mask{}) {
        const std::size_t trial = kernels::take_lowest(round.undecided);
        kernels::set_lane(round.accepted.data(), trial, extends(block, trials, trial, block.first));
      }
      transfer(round.accepted, trials.inputs(), unfilled, to,
               simulation_.groups[group].program.inputs.size(), moves);
    }
  }

  /// Takes the trials in order, so that the solver sees none beyond the last one that is needed.
  void fill_run(const Block& block, std::size_t group, std::pair<std::size_t, std::size_t> lanes,
                kernels::Columns to) {
    Trials& trials = trials_[group];
    auto [lane, end] = lanes;
    kernels::Streams streams = start(block, group, lane);
    while (lane < end) {
      auto [accepted, open] = run(block, group, streams);
      for (std::size_t word = 0; word < open.size(); ++word) open[word] |= accepted[word];
      while (lane < end && open != kernels::Mask{}) {
        const std::size_t trial = kernels::take_lowest(open);
        if (!kernels::has_lane(accepted.data(), trial) && !extends(block, trials, trial, lane))
          continue;
        kernels::move_lane(trials.inputs(), trial, to, lane++,
                           simulation_.groups[group].program.inputs.size());
      }
    }
  }

  const Simulation& simulation_;
  bool exact_;
  exec::Meter meter_;
  std::deque<Trials> trials_;
  model::Array<kernels::Word> memory_;
  std::uint64_t drawn_ = 0;
  std::uint64_t solver_calls_ = 0;
  std::uint64_t abandoned_ = 0;
  std::uint64_t abandoned_in_a_row_ = 0;
};

class Simulate final : public BlockSampler {
 public:
  explicit Simulate(SimulationPtr simulation) : simulation_(std::move(simulation)) {
    scratch_columns_ = simulation_->completion.code.columns;
    for (const TrialGroup& group : simulation_->groups) {
      const double work = group.work_per_trial / group.acceptance;
      if (run_length(group) == 0) block_work_ += work * kernels::kMostLanes;
      if (run_length(group) != 0) lane_work_ += work;
      lanes_in_a_run_ = std::max(lanes_in_a_run_, run_length(group));
      scratch_columns_ += group.program.code.columns;
      if (group.residual) scratch_columns_ += group.residual->occurrences.size();
    }
  }

  [[nodiscard]] std::size_t columns() const override { return simulation_->variables; }
  [[nodiscard]] std::size_t scratch_columns() const override { return scratch_columns_; }
  [[nodiscard]] double lane_work() const override { return lane_work_; }
  [[nodiscard]] std::size_t lanes_in_a_run() const override { return lanes_in_a_run_; }
  [[nodiscard]] double block_work() const override { return block_work_; }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<SimulateWorker>(*simulation_, context);
  }

 private:
  SimulationPtr simulation_;
  std::size_t scratch_columns_ = 0;
  double lane_work_ = 0;
  std::size_t lanes_in_a_run_ = 1;
  double block_work_ = 0;
};

}  // namespace

Candidate simulation_sampler(const SimulationPtr& simulation) {
  return {std::make_shared<Simulate>(simulation), simulation->work_per_sample()};
}

}  // namespace lovasz::methods
