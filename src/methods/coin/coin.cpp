// Counting by flips of one coin. Let r(c) be the probability that the solutions of the constraints
// before c violate it, and b(c) the certificate's bound on that. Then
//
//     -log Pr[all hold] = sum of -log(1 - r(c)) = H * Pr[heads], where H = sum of -log(1 - b(c)).
//
// A flip picks c by its term of H, then j with probability b^j / (-j log(1 - b)), and is heads if j
// of the repair sampler's coins, each of probability r / b, all are. That sums the logarithm's
// series exactly. H is the first-order value and acts as a control variate: most flips are heads,
// so the variance is small. The number of flips grows with (H / epsilon)^2. The method is derived
// in this project (docs/theory/intervals.md), and has no algorithm number in the papers.

#include "methods/coin/coin.hpp"

#include "methods/repair/violation_estimator.hpp"

namespace lovasz::methods {
namespace {

class CountingCoin {
 public:
  CountingCoin(const lemma::CertifiedProblemPtr& certified, const exec::Context& context,
               CoinSteps steps)
      : context_(context),
        steps_(steps),
        estimators_(ViolationEstimator::pool(certified, context)) {
    bounds_.resize(certified->problem->constraints());
    context.executor().for_ranges(bounds_.size(), [&](std::size_t begin, std::size_t end) {
      context.control().check();
      estimators_->with([&](ViolationEstimator& estimator) {
        for (std::size_t c = begin; c < end; ++c) {
          bounds_[c] = estimator.certificate().bound(static_cast<model::ConstraintId>(c));
        }
      });
    });
    long double sum = 0;
    for (const double bound : bounds_) {
      sum -= std::log1p(-bound);
      sums_.push_back(static_cast<double>(sum));
    }
  }

  exec::Resumable<> count(const Goal& goal, Bounds& best) const {
    const Interval total = Interval::roughly(sums_.back());
    Bounds heads;
    heads.boxes.push(std::array{kAnyProbability, kAnyProbability});
    Goal scaled = goal;
    scaled.width = std::min(0.5, (goal.width - 2 * total.width()) / total.upper);
    if (scaled.width <= 0) throw OutOfReach("coin cannot reach so small an epsilon");
    const auto run = [&](Job& job, Round& round) {
      estimators_->with([&](ViolationEstimator& estimator) {
        estimator.run(job, round, [&] { return flip(estimator); });
      });
    };
    auto flipping = estimate_frequencies(
        draws_in_jobs("coin", goal, context_, std::identity{}, run), scaled, context_, heads);
    // The bounds follow each round, since the run may end while another method has its turn.
    while (!flipping.done()) {
      co_yield flipping.price();
      flipping.step();
      const Interval minus_log = total * heads.boxes[0][1];
      best.log = {-minus_log.upper, -minus_log.lower};
      best.counters = heads.counters;
    }
    flipping.result();
  }

 private:
  bool flip(ViolationEstimator& estimator) const {
    exec::Random& random = estimator.random();
    const auto found = std::ranges::upper_bound(sums_, random.uniform() * sums_.back());
    if (found == sums_.end()) return true;
    const auto c = static_cast<model::ConstraintId>(found - sums_.begin());
    // The logarithmic distribution is a geometric one, with a random ratio.
    const double ratio = -std::expm1(random.uniform() * std::log1p(-bounds_[c]));
    do {
      if (!estimator.breaks_within_bound(c)) return false;
    } while (steps_.series && random.flip(ratio));
    return true;
  }

  exec::Context context_;
  CoinSteps steps_;
  std::shared_ptr<ViolationEstimator::Pool> estimators_;
  std::vector<double> bounds_;
  std::vector<double> sums_;
};

exec::Resumable<> count_by_flips(const lemma::CertifiedProblemPtr& certified,
                                 const exec::Context& context, CoinSteps steps, const Goal& goal,
                                 Bounds& best) {
  co_yield 5 * certified->problem->literals();
  const CountingCoin coin(certified, context, steps);
  co_await coin.count(goal, best);
}

exec::Resumable<Outcome> count_by_coin(Attempt& attempt) {
  const lemma::CertifiedProblemPtr certified = co_await need_certificate(attempt);
  co_return Offer{coin(certified, attempt.context())};
}

}  // namespace

Estimator coin(const lemma::CertifiedProblemPtr& certified, const exec::Context& context,
               CoinSteps steps) {
  return {[=](const Goal& goal, Bounds& best) {
    return count_by_flips(certified, context, steps, goal, best);
  }};
}

extern constexpr Method kCoin{.name = "coin",
                              .suits = "sparse formulas, to a modest epsilon",
                              .paper = "derived from Wang and Yin 2024",
                              .count = {Guarantee::kProbable, count_by_coin},
                              .takes = Bundle::kAny};

}  // namespace lovasz::methods
