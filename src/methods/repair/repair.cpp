// The repair sampler. It draws every variable independently, then adds the constraints one at a
// time. Where the sample violates the next one, that constraint's variables are redrawn and the
// neighbouring constraints are repaired recursively. Each move takes the exact distribution of one
// formula to that of another, so the result is exact unless a sample is abandoned. The moves are
// the constraint-wise coupling, Algorithm 1 of Wang and Yin, "A Sampling Lovász Local Lemma for
// Large Domain Sizes", with each unknown probability replaced by a Bernoulli factory built from the
// certificate. That paper does not contain the sampler; docs/theory/repair.md gives the argument. A
// block of samples costs one bit-sliced scan of the formula, and then local work for each
// violation, on which no bound is claimed.

#include "methods/repair/repair.hpp"

#include <utility>

#include "methods/repair/block_scan.hpp"
#include "methods/repair/repair_sampler.hpp"
#include "model/parallel_lists.hpp"

namespace lovasz::methods {
namespace {

struct PreparedRepair {
  lemma::CertifiedProblemPtr certified;
  Product product;
  SlicedConstraints sliced;
  /// The work of repairing one sample, once the pilot run has measured it.
  double lane_work = 0;
};

/// What one thread needs to repair a sample.
struct LaneRepairer {
  LaneRepairer(const PreparedRepair& prepared, const exec::Context& context)
      : unscanned(prepared.sliced.unscanned()),
        sampler({*prepared.certified->problem, prepared.certified->conflicts,
                 prepared.certified->certificate},
                context.budget(kViolationBudget), context.control()) {}

  /// Returns false if the attempt was abandoned.
  bool first_attempt(const Block& block, const BlockScan& scan, std::size_t lane, Rows row) {
    constexpr std::size_t kCacheLine = 64;
    constexpr std::size_t kLinesPerViolation = 8;
    scan.violated(lane, sampler.found());
    if (sampler.found().empty() && unscanned.empty()) return true;
    // Repairs that will touch most of a row fetch it faster in order than at random.
    const bool many_repairs = sampler.found().size() * kLinesPerViolation * kCacheLine > row.stride;
    for (std::size_t at = 0; many_repairs && at < row.stride; at += kCacheLine)
      __builtin_prefetch(row.data + at, 0, 2);
    scan.mark_suspects(lane, sampler.suspects());
    sampler.set_random(block.lane_random(lane));
    return sampler.repair(row[0], unscanned);
  }

  std::span<const model::ConstraintId> unscanned;
  RepairSampler<> sampler;
  std::uint64_t abandoned = 0;
};

class RepairWorker final : public Worker {
 public:
  RepairWorker(const PreparedRepair& prepared, const exec::Context& context)
      : prepared_(prepared),
        exact_(context.options().exact),
        scan_(prepared.sliced),
        repairers_(
            [&prepared, context] { return std::make_unique<LaneRepairer>(prepared, context); }) {}

  void fill(const Block& block) override {
    // Listing the critical clauses slows the scan, which pays only if repairs are most of the work.
    constexpr double kLeastWorkPerClause = 0.02;
    const model::Problem& problem = prepared_.sliced.problem();
    kernels::DescentScratch unused;
    prepared_.product.fill(block, unused);
    const double work = prepared_.lane_work * static_cast<double>(block.end - block.first) /
                        static_cast<double>(block.columns.lanes());
    scan_.run(block, prepared_.certified->conflicts.lopsided() &&
                         work > kLeastWorkPerClause * problem.constraints());
  }

  void finish(const Block& block, Rows rows) override {
    constexpr double kWorkPerTask = 5e4;
    const auto some_lanes = [&](std::size_t begin, std::size_t end) {
      repairers_.with([&](LaneRepairer& repairer) {
        for (std::size_t i = begin; i < end; ++i)
          finish_lane(repairer, block, block.first + i,
                      {rows[i].bytes, rows.stride, rows.positions});
      });
    };
    block.executor->for_ranges(
        block.end - block.first, some_lanes,
        1 + static_cast<std::uint64_t>(kWorkPerTask / (1 + prepared_.lane_work)));
  }

  void take_counters(exec::Counters& counters) override {
    for (const auto& repairer : repairers_.items()) {
      const RepairCounters taken = std::exchange(repairer->sampler.counters(), {});
      counters["repair.violations"] += taken.violations;
      counters["repair.simple"] += taken.simple;
      counters["repair.nested_adds"] += taken.nested_adds;
      counters["repair.releases"] += taken.releases;
      counters["repair.coins"] += taken.coins;
      counters["repair.series_terms"] += taken.series_terms;
      counters["repair.refused_draws"] += taken.refused_draws;
      counters["repair.forced"] += taken.forced;
      counters["repair.counted"] += taken.counted;
      counters[kAbandoned] += std::exchange(repairer->abandoned, 0);
    }
  }

 private:
  void finish_lane(LaneRepairer& repairer, const Block& block, std::size_t lane, Rows row) const {
    bool done = repairer.first_attempt(block, scan_, lane, row);
    for (std::uint64_t attempt = 1; !done; ++attempt) {
      ++repairer.abandoned;
      allow_redraw("repair", block, lane, attempt, exact_);
      repairer.sampler.set_random(block.lane_random(lane, attempt));
      done = repairer.sampler.draw(row[0]);
    }
  }

  const PreparedRepair& prepared_;
  bool exact_;
  BlockScan scan_;
  exec::Pool<LaneRepairer> repairers_;
};

class Repair final : public BlockSampler {
 public:
  explicit Repair(const lemma::CertifiedProblemPtr& certified)
      : prepared_{certified, Product(certified->problem->measure, certified->problem->variables),
                  SlicedConstraints(certified->problem)} {}

  [[nodiscard]] std::size_t columns() const override { return prepared_.sliced.columns(); }
  [[nodiscard]] bool finishes_rows() const override { return true; }
  [[nodiscard]] bool splits_blocks() const override { return true; }
  [[nodiscard]] bool takes_any_width() const override {
    return prepared_.product.takes_any_width();
  }
  [[nodiscard]] double lane_work() const override { return prepared_.lane_work; }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<RepairWorker>(prepared_, context);
  }

  /// Repairs the lanes of one narrow block, to estimate the work and see if samples are abandoned.
  /// Returns whether few enough are.
  exec::Resumable<bool> pilot(bool forbid_abandoned, const exec::Context& context) {
    constexpr std::uint64_t kEnoughWork = 4'000'000;
    constexpr std::uint64_t kMostAbandoned = 3;
    const std::size_t n = prepared_.sliced.columns();
    // A few samples of a huge formula have violations enough.
    const std::size_t wanted =
        std::clamp<std::size_t>((std::size_t{1} << 23) / (n + 1), 4, kernels::kWordBits);
    model::RawArray<kernels::Word> columns(n);
    const std::size_t stride = (n + 7) / 8;
    model::RawArray<std::uint8_t> rows(stride * wanted);
    const Block block{exec::kPilotSeed, 0, 0, {columns.data(), 1}, 0, wanted, &context.executor()};
    kernels::DescentScratch unused;
    prepared_.product.fill(block, unused);
    BlockScan scan(prepared_.sliced);
    scan.run(block, false);
    transpose(block, model::make_array<std::uint32_t>(n, context.executor(), std::identity{}),
              rows.data());
    LaneRepairer repairer(prepared_, context);
    const exec::Meter& meter = repairer.sampler.meter();
    std::size_t lanes = 0;
    std::uint64_t work = 0;
    std::uint64_t abandoned = 0;
    // A lane cannot be paused, and can take minutes. So it gets a limit, and starts again with a
    // higher one, which is paid for beforehand.
    std::uint64_t limit = kEnoughWork / 4 + prepared_.certified->problem->literals();
    for (std::uint64_t paid = 0;
         lanes < block.end && (work < kEnoughWork || 2 * abandoned > lanes);) {
      const std::uint8_t* const drawn = rows.data() + lanes * stride;
      std::vector<std::uint8_t> row(drawn, drawn + stride);
      const std::uint64_t before = meter.spent();
      repairer.sampler.limit_work(before + limit);
      const bool done = repairer.first_attempt(block, scan, lanes,
                                               {row.data(), stride, prepared_.sliced.starts()});
      const std::uint64_t used = meter.spent() - before;
      if (!done && used >= limit) {
        paid = limit *= 4;
        co_yield paid;
        continue;
      }
      ++lanes;
      work += used;
      if (!done && ++abandoned >= (forbid_abandoned ? 1 : kMostAbandoned)) co_return false;
      co_yield used - std::min(used, std::exchange(paid, 0));
    }
    prepared_.lane_work = static_cast<double>(work) / static_cast<double>(lanes);
    co_return true;
  }

 private:
  PreparedRepair prepared_;
};

}  // namespace

exec::Resumable<std::optional<Candidate>> repair(lemma::CertifiedProblemPtr certified,
                                                 bool forbid_abandoned,
                                                 const exec::Context& context) {
  const model::Problem& problem = *certified->problem;
  const std::uint64_t scan = problem.literals() + 2 * std::uint64_t{problem.variables};
  co_yield 2 * scan;
  auto method = std::make_shared<Repair>(certified);
  const bool works = co_await method->pilot(forbid_abandoned, context);
  if (!works) co_return std::nullopt;
  const double scan_work = static_cast<double>(scan) / kernels::kMostLanes;
  co_return Candidate{method, scan_work + method->lane_work()};
}

}  // namespace lovasz::methods
