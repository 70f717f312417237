// Samples by `hash`. A try lists a random cell and draws one of a fixed number of places. If the
// cell has a solution in that place, that is the sample. Every solution would be equally likely if
// no cell had more solutions than places, so the error is bounded by how seldom one has.

#include <numbers>

#include "kernels/fill.hpp"
#include "kernels/masks.hpp"
#include "methods/common/restore.hpp"
#include "methods/hash/hash.hpp"

namespace lovasz::methods {
namespace {

class CellSampler final : public BlockSampler {
 public:
  CellSampler(HashedPtr hashed, std::uint32_t bits, CellSampling sampling,
              std::uint64_t cell_budget, double work)
      : hashed_(std::move(hashed)),
        bits_(bits),
        sampling_(sampling),
        cell_budget_(cell_budget),
        work_(work) {}

  [[nodiscard]] std::size_t columns() const override { return hashed_->formula.encoded_variables; }
  [[nodiscard]] double error() const override { return sampling_.error; }
  [[nodiscard]] double lane_work() const override { return work_; }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<State>(*this, context);
  }

 private:
  class State final : public Worker {
   public:
    State(const CellSampler& method, const exec::Context& context)
        : method_(method), formula_(method.hashed_->formula), meter_(context.control()) {}

    void fill(const Block& block) override {
      const std::vector<CellSolution>& all = method_.hashed_->all;
      kernels::Streams streams = block.streams();
      for (const model::Var v : formula_.free)
        kernels::fill(streams, block.columns.from(v), 1, nullptr);
      for (std::size_t lane = block.first; lane < block.end; ++lane) {
        exec::Random random = block.lane_random(lane);
        const CellSolution& solution =
            all.empty() ? draw(block, lane, random) : all[random.below(all.size())];
        for (model::Var v = 0; v < solution.size(); ++v)
          kernels::set_lane(block.columns.from(formula_.originals[v]).data, lane, solution[v]);
      }
      restore(formula_.recovery, block.columns);
    }

    void take_counters(exec::Counters& counters) override {
      for (const auto& [name, count] : std::exchange(counters_, {})) counters[name] += count;
    }

   private:
    const CellSolution& draw(const Block& block, std::size_t lane, exec::Random& random) {
      const CellSampling& sampling = method_.sampling_;
      for (std::uint64_t abandoned = 0;;) {
        ++counters_["hash.cells"];
        meter_.allow(method_.cell_budget_);
        Cell cell(formula_, method_.bits_, sampling.most, random, meter_);
        if (!cell.advance(meter_)) {
          ++counters_[kAbandoned];
          allow_redraw("hash", block, lane, ++abandoned, false);
          continue;
        }
        std::vector<CellSolution>& found = cell.solutions();
        if (found.size() > sampling.places) ++counters_["hash.large_cells"];
        const std::size_t place = random.below(std::max(sampling.places, found.size()));
        if (place >= found.size() || found.size() == sampling.most) continue;
        // The support comes first, so this order does not depend on how the solver went.
        std::ranges::sort(found);
        return drawn_ = std::move(found[place]);
      }
    }

    const CellSampler& method_;
    const cnf::SupportedFormula& formula_;
    exec::Meter meter_;
    CellSolution drawn_;
    exec::Counters counters_;
  };

  HashedPtr hashed_;
  std::uint32_t bits_;
  CellSampling sampling_;
  std::uint64_t cell_budget_;
  double work_;
};

Candidate sampler_of_listed(const HashedPtr& hashed) {
  const auto work = static_cast<double>(hashed->formula.originals.size());
  return {cell_sampler(hashed, 0, {.error = 0}, 0, work), work};
}

}  // namespace

BlockSamplerPtr cell_sampler(HashedPtr hashed, std::uint32_t bits, CellSampling sampling,
                             std::uint64_t cell_budget, double work_per_sample) {
  return std::make_shared<CellSampler>(std::move(hashed), bits, sampling, cell_budget,
                                       work_per_sample);
}

exec::Resumable<Candidate> hash_sampler(HashedPtr hashed, HashSampling settings,
                                        const exec::Context& context) {
  // The slack of the count's upper bound is paid for again in every sample.
  constexpr double kCountWidth = 0.9;
  // Larger cells need more places, and smaller ones are too often empty.
  constexpr double kLargestMean = 4;
  if (!hashed->all.empty()) co_return sampler_of_listed(hashed);
  Interval log_count;
  const std::function<void(const CellEvidence&)> note = [&](const CellEvidence& evidence) {
    log_count = evidence.bounds();
  };
  const Goal goal{.width = kCountWidth, .delta = settings.delta, .budget = exec::Meter::kUnlimited};
  const double cell_work = co_await count_by_cells(*hashed, goal, exec::kPilotSeed, context, note);
  if (std::exp(log_count.upper) <= static_cast<double>(settings.most_listed)) {
    const auto listed = std::make_shared<Hashed>(*hashed);
    listed->all = co_await list_all(hashed->formula, settings.most_listed, context.control());
    if (!listed->all.empty()) co_return sampler_of_listed(listed);
  }
  const double log2_upper = log_count.upper / std::numbers::ln2;
  const double bits = std::max(0.0, std::ceil(log2_upper - std::log2(kLargestMean)));
  const double mean = up(std::exp2(log2_upper - bits), 1e6);
  const CellSampling sampling = sampling_within(settings.error, mean);
  const double work = 2 * cell_work * static_cast<double>(sampling.places) / mean;
  co_return Candidate{
      cell_sampler(hashed, static_cast<std::uint32_t>(bits), sampling, settings.cell_budget, work),
      work};
}

}  // namespace lovasz::methods
