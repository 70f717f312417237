#include <gtest/gtest.h>

#include "methods/repair/repair_sampler.hpp"
#include "model/queries.hpp"
#include "tests/support/statistics.hpp"
#include "tests/support/table.hpp"

namespace lovasz::testing {
namespace {

using namespace methods;

struct NoRelease : AllSteps {
  static constexpr bool kRelease = false;
};
struct AcceptEveryDraw : AllSteps {
  static constexpr bool kSurvives = false;
};
struct NoSeries : AllSteps {
  static constexpr bool kSeries = false;
};

struct Rig {
  Rig(const model::Problem& given, bool lopsided, lemma::Margins margins = {})
      : problem(given),
        conflicts(problem, lopsided),
        certificate(lemma::certify(problem, conflicts, model::violation_probabilities(problem),
                                   margins, context)
                        .finish()) {}

  [[nodiscard]] CertifiedView certified() const {
    return {problem, conflicts, certificate.value()};
  }

  template <class Steps = AllSteps>
  Histogram draw(std::uint64_t count, const std::uint32_t* positions = nullptr) {
    // A faulty variant can loop for ever on a formula that it has made unsatisfiable.
    constexpr bool kFaulty = !std::is_same_v<Steps, AllSteps>;
    RepairSampler<Steps> sampler(certified(), kFaulty ? 100'000 : exec::Meter::kUnlimited,
                                 context.control());
    Histogram seen = histogram(count, [&](model::Row row) {
      while (!sampler.draw({row.bytes, positions})) ASSERT_TRUE(kFaulty);
    });
    counters = sampler.counters();
    return seen;
  }

  exec::Context context{seeded()};
  model::Problem problem;
  lemma::Conflicts conflicts;
  std::optional<lemma::Certificate> certificate;
  RepairCounters counters;
};

/// The parameter says whether clauses take their own, lopsided, path or the general one.
class Repair : public ::testing::TestWithParam<bool> {};

TEST_P(Repair, IsExactAndEveryBranchRuns) {
  const Spec spec = chain_of_four();
  Rig rig(*spec.problem(), GetParam());
  EXPECT_TRUE(follows(rig.draw(2'000'000), spec.solutions()));
  const RepairCounters& c = rig.counters;
  for (const std::uint64_t count :
       {c.nested_adds, c.releases, c.coins, c.series_terms, c.refused_draws}) {
    EXPECT_GT(count, 1000);
  }
}

TEST_P(Repair, EachDeliberateFaultIsCaught) {
  // The lopsided series runs over conflicts only, and the chain has just one.
  const Spec spec = GetParam()
                        ? Spec{7, {{-3, 6, 7}, {1, 2, 3}, {-2, 4, 5}, {1, -4, 6}, {-1, 5, 7}}}
                        : chain_of_four();
  const Weights truth = spec.solutions();
  Rig rig(*spec.problem(), GetParam());
  EXPECT_GT(chi_square_z(rig.draw<NoRelease>(300'000), truth), 2 * kTolerance);
  EXPECT_GT(chi_square_z(rig.draw<AcceptEveryDraw>(600'000), truth), 2 * kTolerance);
  EXPECT_GT(chi_square_z(rig.draw<NoSeries>(3'000'000), truth), kTolerance);
  EXPECT_TRUE(follows(rig.draw(3'000'000), truth));
}

TEST_P(Repair, FallsBackOnForcingAndCountingAndStaysExact) {
  exec::Random random({8});
  RepairCounters sum;
  for (int done = 0, tries = 0; done < 12; ++tries) {
    ASSERT_LT(tries, 100'000);
    Spec spec = GetParam() ? random_cnf(random, 7, 7, 3, 5)
                           : random_cnf(random, 12, between(random, 3, 5), 3, 6);
    if (done % 2 == 0) spec.weights = {{1, {2, 3}}, {4, {3, 1}}};
    Rig rig(*spec.problem(), GetParam(),
            done % 3 == 0 ? lemma::Margins{1.03, 1} : lemma::Margins{});
    if (!rig.certificate) continue;
    rig.draw(1000);
    if (rig.counters.forced == 0) continue;
    EXPECT_TRUE(follows(rig.draw(150'000), spec.solutions())) << done;
    sum.forced += rig.counters.forced;
    sum.counted += rig.counters.counted;
    ++done;
  }
  EXPECT_GT(sum.forced, sum.counted + 1000);
  EXPECT_GT(sum.counted, 1000);
}

TEST_P(Repair, BreaksHasTheCountedProbabilityOnPinnedFormulas) {
  exec::Random random({9});
  constexpr std::uint64_t kFlips = 60'000;
  for (int done = 0, tries = 0; done < 40; ++tries) {
    ASSERT_LT(tries, 100'000);
    Spec spec = GetParam() ? random_cnf(random, 12, 8, 4, 6) : random_cnf(random, 14, 4, 4, 6);
    if (done % 2 == 0) spec.weights = {{2, {2, 3}}, {5, {2, 1}}};
    Rig rig(*spec.problem(), GetParam(), {done % 4 == 1 && GetParam() ? 2.06 : 1, 0});
    if (!rig.certificate) continue;
    std::vector<Assumption> pinned;
    std::vector<model::Pin> pins;
    for (const int literal : random_clause(random, 12, between(random, 0, 5))) {
      pinned.push_back({static_cast<std::uint32_t>(std::abs(literal)), literal > 0 ? 1 : 0});
      pins.push_back({pinned.back().variable - 1, pinned.back().value});
    }
    const mpq_class with = total(spec.solutions(pinned));
    spec.clauses.pop_back();
    const mpq_class without = total(spec.solutions(pinned));
    if (with == without) continue;

    const auto last = static_cast<model::ConstraintId>(spec.clauses.size());
    Coins<> coins(rig.certified(), rig.context.control());
    coins.certificate().set_horizon(last);
    coins.certificate().pin(pins);
    std::uint64_t broken = 0;
    for (std::uint64_t i = 0; i < kFlips; ++i)
      broken += coins.breaks(last, [](std::size_t /*sigma*/) {}) ? 1 : 0;
    EXPECT_LT(binomial_z(broken, kFlips, mpq_class(1 - with / without).get_d()), kTolerance)
        << done;
    ++done;
  }
}

INSTANTIATE_TEST_SUITE_P(Lopsided, Repair, ::testing::Bool());

TEST(RepairAlone, IsExactWithRoomForEveryClauseToLoseALiteral) {
  const Spec spec{10, {{1, 2, 3, 4}, {-1, 2, 5, 6}, {3, 5, 7, 8}, {4, 6, -7, 9}, {2, 4, 8, 10}}};
  Rig rig(*spec.problem(), true, {2.06, 0.2});
  EXPECT_TRUE(follows(rig.draw(2'000'000), spec.solutions()));
}

TEST(RepairAlone, FirstDrawsAreExactAndEachOfTheirOutcomesRuns) {
  // Only the last clause shares two variables with another, so most draws need no pin.
  const Spec spec{11,
                  {{1, 2, 3, 4},
                   {-1, 5, 6, 7},
                   {2, 5, 8, 9},
                   {3, 6, 8, 10},
                   {4, -7, 9, 10},
                   {1, 2, 9, 10, 11}}};
  const Weights truth = spec.solutions();
  Rig rig(*spec.problem(), true, {2.06, 0.2});
  EXPECT_TRUE(follows(rig.draw(3'000'000), truth));
  EXPECT_GT(rig.counters.simple, 100'000);
  EXPECT_GT(chi_square_z(rig.draw<NoRelease>(1'000'000), truth), kTolerance);
  EXPECT_GT(chi_square_z(rig.draw<AcceptEveryDraw>(3'000'000), truth), kTolerance);

  Coins<> coins(rig.certified(), rig.context.control());
  FirstDraws draws(rig.problem, rig.conflicts, coins.certificate());
  draws.restart(coins.random());
  std::map<FirstDraw::Outcome, int> seen;
  FirstDraw draw;
  for (model::ConstraintId i = 0; i < 6000; ++i) {
    draws.draw(i % 6, coins.random(), draw);
    ++seen[draw.outcome];
    // The first clause has none before it, and only the last can have one lose two literals.
    ASSERT_TRUE(i % 6 != 0 || draw.outcome == FirstDraw::Outcome::kSimple);
    ASSERT_EQ(draw.outcome == FirstDraw::Outcome::kOverlap, i % 6 == 5);
  }
  EXPECT_EQ(seen.size(), 4);
  for (const auto& [outcome, count] : seen) EXPECT_GT(count, 200);
}

TEST(RepairAlone, IsExactOnWeightedTernaryVariablesWithNonAtomicConstraints) {
  const Ternary ternary({{0, 1, 2}, {2, 3, 4}, {4, 5, 0}}, {{0, 0, 0}, {0, 1, 0}, {0, 2, 1}});
  Rig rig(ternary.problem, false);
  EXPECT_TRUE(follows(rig.draw(1'000'000, Ternary::kPositions.data()), ternary.truth));
  EXPECT_GT(rig.counters.releases, 1000);
  EXPECT_GT(chi_square_z(rig.draw<NoRelease>(600'000, Ternary::kPositions.data()), ternary.truth),
            kTolerance);
}

}  // namespace
}  // namespace lovasz::testing
