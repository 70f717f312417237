// Partial rejection sampling for extremal instances: Guo, Jerrum and Liu, "Uniform Sampling through
// the Lovász Local Lemma". It draws every variable, and then redraws the variables of violated
// constraints until there is none. In an extremal instance the violated constraints are disjoint,
// and a violation tells nothing about the other variables beyond what every solution satisfies. So
// the result is exact, and the order of the redraws does not matter. Their expected number is the
// weight of the assignments that violate exactly one constraint, over that of the solutions.
// Clauses are bit-sliced, and other kinds go a sample at a time.

#include "methods/prs/prs.hpp"

#include <numeric>
#include <utility>

#include "kernels/masks.hpp"
#include "kernels/resample.hpp"
#include "methods/common/las_vegas.hpp"
#include "methods/common/proposal.hpp"
#include "model/queries.hpp"

namespace lovasz::methods {
namespace {

using model::ConstraintId;

/// The state of partial rejection in a block's lanes, or in one sample.
class Resampler : public exec::Interface {
 public:
  /// Draws every variable. Different passes of a block get independent bits.
  virtual void start(const Block& block, std::uint64_t pass) = 0;
  /// Looks once at each constraint that may be violated. Returns whether any still may be.
  virtual bool round(exec::Meter& meter) = 0;
  /// Writes those of `lanes` that hold a solution, and returns the others.
  virtual kernels::Mask copy_solutions(kernels::Mask lanes, kernels::Columns fields) = 0;
};

struct PreparedPrs {
  explicit PreparedPrs(model::ProblemPtr given)
      : problem(std::move(given)),
        product(problem->measure, problem->variables),
        sliced(problem->others.empty() && problem->measure.binary()) {
    if (!sliced) {
      occurrences = model::incidence(*problem);
      return;
    }
    occurrences = model::literal_occurrences(problem->clauses, problem->variables);
  }

  model::ProblemPtr problem;
  Product product;
  bool sliced;
  /// The constraints of each literal if the method is bit-sliced, and otherwise of each variable.
  model::Lists<ConstraintId> occurrences;
};

class SlicedResampler final : public Resampler {
 public:
  explicit SlicedResampler(const PreparedPrs& prepared)
      : prepared_(prepared), clauses_(view(prepared.problem->clauses)) {}

  void start(const Block& block, std::uint64_t pass) override {
    streams_ = block.pass_streams(pass);
    words_.resize(prepared_.product.columns() * block.columns.words);
    columns_ = {words_.data(), block.columns.words};
    kernels::DescentScratch unused;
    prepared_.product.draw(streams_, columns_, unused);
    suspects_.reset(clauses_.count);
  }
  bool round(exec::Meter& meter) override {
    const kernels::Threshold* const bias = prepared_.product.bias();
    const std::size_t literals = kernels::resample(streams_, clauses_, view(prepared_.occurrences),
                                                   bias, columns_, suspects_);
    meter.spend(10 + literals * (bias == nullptr ? 1 : 4));
    return suspects_.count != 0;
  }
  kernels::Mask copy_solutions(kernels::Mask lanes, kernels::Columns fields) override {
    kernels::Mask solved = lanes;
    if (suspects_.count != 0) kernels::remove_violating_lanes(clauses_, {}, columns_, solved);
    for (std::size_t v = 0; v < prepared_.product.columns(); ++v)
      kernels::copy_lanes(columns_.from(v).data, solved, fields.from(v));
    return kernels::difference(lanes, solved);
  }

 private:
  const PreparedPrs& prepared_;
  kernels::LiteralLists clauses_;
  kernels::Streams streams_;
  model::Array<kernels::Word> words_;
  kernels::Columns columns_;
  kernels::Suspects suspects_;
};

class GeneralResampler final : public Resampler {
 public:
  explicit GeneralResampler(const PreparedPrs& prepared)
      : problem_(*prepared.problem),
        incidence_(prepared.occurrences),
        values_(problem_.variables) {}

  void start(const Block& block, std::uint64_t pass) override {
    random_ = exec::Random({block.seed, exec::Purpose::kPass, block.part, block.index, pass});
    for (model::Var v = 0; v < problem_.variables; ++v) redraw(v);
    suspects_.resize(problem_.constraints());
    std::iota(suspects_.begin(), suspects_.end(), 0);
    is_suspect_.assign(problem_.constraints(), true);
  }
  bool round(exec::Meter& meter) override {
    for (const ConstraintId c : std::exchange(suspects_, {})) {
      meter.spend(5 + 2 * problem_.scope(c).size());
      is_suspect_[c] = false;
      if (model::satisfied(problem_, c, values_)) continue;
      for (const model::Lit lit : problem_.scope(c)) {
        redraw(lit.var());
        for (const ConstraintId d : incidence_[lit.var()]) {
          if (!is_suspect_[d]) suspects_.push_back(d);
          is_suspect_[d] = true;
        }
      }
    }
    return !suspects_.empty();
  }
  kernels::Mask copy_solutions(kernels::Mask lanes, kernels::Columns fields) override {
    if (!suspects_.empty()) return lanes;
    set_lanes(problem_.measure, values_, lanes, fields);
    return {};
  }

 private:
  void redraw(model::Var v) { values_[v] = problem_.measure.draw(v, random_.bits()); }

  const model::Problem& problem_;
  const model::Lists<ConstraintId>& incidence_;
  exec::Random random_;
  std::vector<model::Value> values_;
  std::vector<ConstraintId> suspects_;
  std::vector<bool> is_suspect_;
};

std::unique_ptr<Resampler> make_resampler(const PreparedPrs& prepared) {
  if (prepared.sliced) return std::make_unique<SlicedResampler>(prepared);
  return std::make_unique<GeneralResampler>(prepared);
}

class PrsWorker final : public LasVegasWorker {
 public:
  PrsWorker(const PreparedPrs& prepared, std::uint64_t most_rounds, const exec::Context& context)
      : LasVegasWorker("prs", prepared.sliced, context),
        resampler_(make_resampler(prepared)),
        most_rounds_(most_rounds),
        meter_(context.control()) {}

  void take_counters(exec::Counters& counters) override {
    LasVegasWorker::take_counters(counters);
    counters["prs.rounds"] += std::exchange(rounds_, 0);
  }

 private:
  kernels::Mask attempt(const Block& block, kernels::Mask lanes, std::uint64_t number) override {
    resampler_->start(block, number);
    for (std::uint64_t round = 0; round < most_rounds_ && resampler_->round(meter_); ++round)
      ++rounds_;
    return resampler_->copy_solutions(lanes, block.columns);
  }

  std::unique_ptr<Resampler> resampler_;
  std::uint64_t most_rounds_;
  exec::Meter meter_;
  std::uint64_t rounds_ = 0;
};

class Prs final : public BlockSampler {
 public:
  explicit Prs(model::ProblemPtr problem) : prepared_(std::move(problem)) {}

  [[nodiscard]] std::size_t columns() const override { return prepared_.product.columns(); }
  [[nodiscard]] std::size_t scratch_columns() const override {
    return prepared_.sliced ? columns() : 0;
  }
  [[nodiscard]] double lane_work() const override { return prepared_.sliced ? 0 : work_; }
  [[nodiscard]] double block_work() const override { return work_ - lane_work(); }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    // A lane is abandoned after this many times the rounds of the pilot run.
    constexpr double kLongestRun = 4096;
    return std::make_unique<PrsWorker>(
        prepared_, context.budget(kLongestRun * static_cast<double>(rounds_)), context);
  }

  /// Draws one word of lanes, or a few single samples.
  exec::Resumable<> pilot(const exec::Context& context) {
    const std::uint64_t runs = prepared_.sliced ? 1 : 8;
    const std::unique_ptr<Resampler> resampler = make_resampler(prepared_);
    exec::Meter meter(context.control());
    for (std::uint64_t run = 0; run < runs; ++run) {
      resampler->start({exec::kPilotSeed, 0, 0, {nullptr, 1}}, run);
      for (; resampler->round(meter); ++rounds_) co_yield meter.unpaid();
    }
    // Full columns keep each clause violated for longer.
    work_ =
        static_cast<double>(meter.spent()) * (prepared_.sliced ? 2 : 1) / static_cast<double>(runs);
  }

 private:
  PreparedPrs prepared_;
  std::uint64_t rounds_ = 1;
  double work_ = 0;
};

}  // namespace

exec::Resumable<Candidate> partial_rejection(model::ProblemPtr problem,
                                             const exec::Context& context) {
  co_yield 5 * problem->literals();
  const auto method = std::make_shared<Prs>(std::move(problem));
  co_await method->pilot(context);
  co_return Candidate{method, method->lane_work() + method->block_work() / kernels::kMostLanes};
}

}  // namespace lovasz::methods
