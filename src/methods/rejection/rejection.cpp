// Rejection sampling: RejectionSampling, Algorithm 2 of He, Wang and Yin, "Sampling Lovász Local
// Lemma for General Constraint Satisfaction Solutions in Near-Linear Time". A trial draws every
// variable from a proposal, and is accepted if all the constraints hold, so an accepted trial has
// the proposal's distribution conditioned on them. Trials are bit-sliced: a column holds one
// variable in hundreds of trials, called lanes, and a literal costs one vector operation for all of
// them. A lane that fails takes an accepted trial of a later round. The expected number of trials
// is 1 / Pr[all hold], which for independent draws is about exp(the expected number of violated
// constraints).

#include "methods/rejection/rejection.hpp"

#include <utility>

#include "kernels/fill.hpp"
#include "kernels/masks.hpp"
#include "methods/common/sliced.hpp"
#include "methods/common/transfer.hpp"

namespace lovasz::methods {
namespace {

using kernels::count_lanes;
using kernels::intersect;
using kernels::Mask;
using kernels::take_lowest;
using kernels::Word;

struct TrialSetup {
  ProposalPtr proposal;
  SlicedConstraints constraints;
};

class RejectionWorker final : public Worker {
 public:
  RejectionWorker(const TrialSetup& setup, bool by_lane, const Control& control)
      : setup_(setup), by_lane_(by_lane), meter_(control) {}

  void fill(const Block& block) override {
    executor_ = block.executor;
    if (by_lane_) return fill_by_lane(block);
    kernels::Streams streams = block.streams();
    Mask unfilled = round(streams, block.columns);
    for (std::size_t word = 0; word < block.columns.words; ++word) unfilled[word] = ~unfilled[word];
    const Mask wanted = block.wanted();
    const kernels::Columns spare = spare_columns(block.columns.words);
    const std::size_t columns = setup_.constraints.columns();
    while (intersect(unfilled, wanted))
      transfer(round(streams, spare), spare, unfilled, block.columns, columns, moves_);
  }

  void take_counters(exec::Counters& counters) override {
    counters["rejection.trials"] += std::exchange(trials_, 0);
    counters["rejection.bulk_moves"] += std::exchange(moves_.bulk_moves, 0);
    counters["rejection.single_moves"] += std::exchange(moves_.single_moves, 0);
  }

  /// Returns the lanes that were accepted.
  Mask round(kernels::Streams& streams, kernels::Columns columns) {
    Mask alive{};
    std::fill_n(alive.begin(), columns.words, ~Word{0});
    meter_.spend(setup_.proposal->draw(streams, columns, scratch_));
    setup_.constraints.remove_violating_lanes(columns, alive, meter_, *executor_);
    trials_ += columns.lanes();
    return alive;
  }

  kernels::Columns spare_columns(std::size_t words) {
    spare_.resize(setup_.proposal->columns() * words);
    return {spare_.data(), words};
  }
  [[nodiscard]] std::uint64_t work() const { return meter_.spent(); }

 private:
  void fill_by_lane(const Block& block) {
    const kernels::Columns spare = spare_columns(block.columns.words);
    for (std::size_t lane = block.first; lane < block.end; ++lane) {
      kernels::Streams streams = block.lane_streams(lane);
      Mask accepted{};
      while (accepted == Mask{}) accepted = round(streams, spare);
      kernels::move_lane(spare, take_lowest(accepted), block.columns, lane,
                         setup_.constraints.columns());
      ++moves_.single_moves;
    }
  }

  const TrialSetup& setup_;
  bool by_lane_;
  exec::Meter meter_;
  exec::Executor* executor_ = &exec::serial();
  kernels::DescentScratch scratch_;
  model::Array<Word> spare_;
  std::uint64_t trials_ = 0;
  TransferCounts moves_;
};

class Rejection final : public BlockSampler {
 public:
  Rejection(TrialSetup setup, double lane_work) : setup_(std::move(setup)), lane_work_(lane_work) {}

  [[nodiscard]] std::size_t columns() const override { return setup_.proposal->columns(); }
  [[nodiscard]] double lane_work() const override { return lane_work_; }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<RejectionWorker>(setup_, lane_work_ > 0, context.control());
  }

 private:
  TrialSetup setup_;
  double lane_work_;
};

}  // namespace

exec::Resumable<Candidate> rejection(ProposalPtr proposal, model::ProblemPtr tests,
                                     const exec::Context& context) {
  constexpr std::size_t kMostColumnsAtFullWidth = 1 << 19;
  TrialSetup prepared{std::move(proposal), SlicedConstraints(std::move(tests))};
  RejectionWorker pilot(prepared, false, context.control());
  const bool wide = prepared.proposal->columns() <= kMostColumnsAtFullWidth;
  const kernels::Columns columns = pilot.spare_columns(wide ? kernels::kMaxWords : 1);
  kernels::Streams streams = Block{exec::kPilotSeed, 0, 0, columns}.streams();
  std::uint64_t solutions = 0;
  std::uint64_t trials = 0;
  for (; solutions < kPilotSolutions; trials += columns.lanes()) {
    // A round costs about what those before it did.
    if (trials != 0) co_yield pilot.work() * columns.lanes() / trials;
    solutions += count_lanes(pilot.round(streams, columns));
  }
  // The last round of a block is partly wasted, unless the first has filled it.
  const std::uint64_t waste = solutions == trials ? 0 : pilot.work() / trials * 2 / 3;
  const double work = static_cast<double>(pilot.work()) / static_cast<double>(solutions) +
                      static_cast<double>(waste);
  const bool rare = static_cast<double>(solutions) < kRareAcceptance * static_cast<double>(trials);
  co_return Candidate{std::make_shared<Rejection>(std::move(prepared), rare ? work : 0), work};
}

exec::Resumable<Candidate> rejection(model::ProblemPtr problem, const exec::Context& context) {
  co_yield problem->literals();
  const ProposalPtr product = std::make_shared<Product>(problem->measure, problem->variables);
  co_return co_await rejection(product, problem, context);
}

}  // namespace lovasz::methods
