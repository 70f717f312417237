#pragma once

#include "exec/pool.hpp"
#include "methods/common/frequencies.hpp"
#include "methods/repair/coins.hpp"

namespace lovasz::methods {

/// Flips the repair sampler's coins to estimate counts and marginals.
class ViolationEstimator : private Coins<> {
 public:
  using Pool = exec::Pool<ViolationEstimator>;

  ViolationEstimator(const lemma::CertifiedProblem& certified, const exec::Context& context)
      : Coins({*certified.problem, certified.conflicts, certified.certificate}, context.control()),
        budget_(context.budget(kViolationBudget)) {}

  static std::shared_ptr<Pool> pool(const lemma::CertifiedProblemPtr& certified,
                                    const exec::Context& context) {
    return std::make_shared<Pool>(
        [=] { return std::make_unique<ViolationEstimator>(*certified, context); });
  }

  using Coins::certificate;
  using Coins::random;

  /// Counts the outcomes of `draw`, which uses this object. Abandoned draws go in the last entry.
  template <class Draw>
  void run(Job& job, Round& round, const Draw& draw) {
    set_random(job.random);
    counters_ = {};
    // A draw that this limit cuts short takes the round past it, and the round is then discarded.
    const std::uint64_t limit = std::min(budget_, round.most_work / kPricePerUnit + 1);
    std::uint64_t noted = meter_.spent();
    for (std::uint64_t i = 0; i < job.draws; ++i) {
      meter_.allow(limit);
      meter_.spend(1);
      try {
        ++job.hits[static_cast<std::size_t>(draw())];
      } catch (const Abandoned&) {
        ++job.hits.back();
      }
      const std::uint64_t work = meter_.spent();
      if (work - noted < kWorkPerNote && i + 1 < job.draws) continue;
      if (!round.spend(kPricePerUnit * (work - std::exchange(noted, work)))) break;
    }
    round.note(Round::kCoins, counters_.coins);
  }

  /// True with probability r / certificate().bound(c), where the solutions of the constraints
  /// before `c` violate it with probability r.
  bool breaks_within_bound(model::ConstraintId c) {
    certificate_.set_horizon(c);
    const Frame frame(*this);
    return coin_below_bound(c);
  }

  /// Draws `v` from its marginal, by proposing values until one survives.
  model::Value marginal_draw(model::Var v) {
    certificate_.set_horizon(problem_.constraints());
    for (;;) {
      const Frame frame(*this);
      const model::Pin pin{v, problem_.measure.draw(v, random_.bits())};
      pins_.push_back(pin);
      certificate_.pin({&pin, 1});
      if (survives(frame.pins, frame.pins + 1)) return pin.value;
    }
  }

 private:
  /// The coins count their work in larger units than the scheduler does.
  static constexpr std::uint64_t kPricePerUnit = 3;
  /// All threads add to the round's work, which would be slow after every draw.
  static constexpr std::uint64_t kWorkPerNote = 100'000;

  std::uint64_t budget_;
};

}  // namespace lovasz::methods
