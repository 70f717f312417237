// Coupling from the past: Propp and Wilson, "Exact Sampling with Coupled Markov Chains and
// Applications to Statistical Mechanics". A Markov chain that preserves the target is run from some
// time in the past up to time 0, from every solution at once and with the same random bits. A
// bounding chain follows all those copies. If it ends with one value for each variable, then the
// copy that started from the target has those values too, so they are an exact sample. Otherwise
// the run starts further back, and repeats the bits of the sweeps that it has had. Time is cut into
// epochs of T, T/2, T, 2T, 4T, ... sweeps, counted backwards, each with a random stream of its own.
// A pilot run chooses T so that few blocks need more than the first. docs/theory/cftp.md has the
// details.

#include <algorithm>
#include <utility>

#include "methods/cftp/cftp.hpp"
#include "methods/common/las_vegas.hpp"

namespace lovasz::methods {
namespace {

class CouplingWorker final : public LasVegasWorker {
 public:
  CouplingWorker(const BoundingChain& chain, std::uint64_t sweeps, const exec::Context& context)
      : LasVegasWorker("cftp", chain.columns() != 0, context),
        lists_(chain.lists()),
        sweeps_(sweeps),
        most_epochs_(
            std::clamp<std::uint64_t>(std::bit_width(context.budget(kLongestRun)), 1, kEpochLimit)),
        meter_(context.control()) {}

  void take_counters(exec::Counters& counters) override {
    LasVegasWorker::take_counters(counters);
    counters["cftp.sweeps"] += std::exchange(sweeps_run_, 0);
    counters["cftp.restarts"] += std::exchange(restarts_, 0);
  }

 private:
  /// A lane is abandoned if about this many times T/2 sweeps leave it undetermined.
  static constexpr double kLongestRun = 8192;
  static constexpr std::uint64_t kEpochLimit = 32;

  kernels::Mask attempt(const Block& block, kernels::Mask lanes, std::uint64_t number) override {
    for (std::uint64_t epochs = 1; epochs <= most_epochs_ && lanes != kernels::Mask{}; ++epochs) {
      restarts_ += epochs == 1 ? 0 : 1;
      run(block, number * kEpochLimit, epochs);
      const kernels::Mask determined = kernels::difference(lanes, lists_->undetermined());
      if (determined != kernels::Mask{}) lists_->copy(determined, block.columns);
      lanes = kernels::difference(lanes, determined);
    }
    return lanes;
  }

  void run(const Block& block, std::uint64_t first_pass, std::uint64_t epochs) {
    lists_->reset(block.columns.words);
    for (std::uint64_t epoch = epochs; epoch-- != 0;) {
      kernels::Streams streams = block.pass_streams(first_pass + epoch);
      const std::uint64_t length = epoch == 0 ? sweeps_ : (sweeps_ + 1) / 2 << (epoch - 1);
      for (std::uint64_t sweep = 0; sweep < length; ++sweep)
        lists_->sweep(streams, sweep == 0, meter_);
      sweeps_run_ += length;
    }
  }

  std::unique_ptr<ValueLists> lists_;
  std::uint64_t sweeps_;
  std::uint64_t most_epochs_;
  exec::Meter meter_;
  std::uint64_t sweeps_run_ = 0;
  std::uint64_t restarts_ = 0;
};

class Coupling final : public BlockSampler {
 public:
  Coupling(ChainPtr chain, std::size_t columns, std::uint64_t sweeps, double work)
      : chain_(std::move(chain)), columns_(columns), sweeps_(sweeps), work_(work) {}

  [[nodiscard]] std::size_t columns() const override { return columns_; }
  [[nodiscard]] std::size_t scratch_columns() const override { return chain_->columns(); }
  [[nodiscard]] double lane_work() const override { return chain_->columns() == 0 ? work_ : 0; }
  [[nodiscard]] double block_work() const override { return work_ - lane_work(); }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<CouplingWorker>(*chain_, sweeps_, context);
  }

 private:
  ChainPtr chain_;
  std::size_t columns_;
  std::uint64_t sweeps_;
  double work_;
};

}  // namespace

BlockSamplerPtr couple_from_the_past(ChainPtr chain, std::size_t columns, std::uint64_t sweeps,
                                     double work) {
  return std::make_shared<Coupling>(std::move(chain), columns, sweeps, work);
}

}  // namespace lovasz::methods
