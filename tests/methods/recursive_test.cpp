#include <gtest/gtest.h>

#include "methods/recursive/recursive_sampler.hpp"
#include "methods/recursive/sliced_sampler.hpp"
#include "tests/support/statistics.hpp"
#include "tests/support/table.hpp"

namespace lovasz::testing {
namespace {

using namespace methods;

struct NoSubtraction : RecursiveSteps {
  static constexpr bool kSubtract = false;
};
struct NoOverflow : RecursiveSteps {
  static constexpr bool kOverflow = false;
};

template <class Steps = RecursiveSteps>
Histogram draw(const model::Problem& problem, double alpha, Leaf leaf, std::uint64_t count,
               RecursiveCounters& counters, const std::uint32_t* positions = nullptr) {
  const exec::Context context(seeded());
  const lemma::Conflicts conflicts(problem);
  Setting setting{model::violation_probabilities(problem), {}, leaf};
  setting.thresholds = find_thresholds(problem, conflicts, setting.p, alpha, 0.4, context).value();
  RecursiveSampler<Steps> sampler(problem, conflicts, setting, context.control());
  Histogram seen = histogram(count, [&](model::Row row) {
    ASSERT_TRUE(sampler.sample({row.bytes, positions}, exec::Meter::kUnlimited));
  });
  counters = sampler.counters();
  return seen;
}

Spec ring() {
  return {9, {{1, 2, 3, 4}, {4, 5, 6, 7}, {-7, 8, 9, 1}}};
}

class Recursive : public ::testing::TestWithParam<Leaf> {};

TEST_P(Recursive, IsExactAndEveryBranchRuns) {
  Spec spec = ring();
  for (const double alpha : {1.0 / 16, 1.0 / 12}) {
    RecursiveCounters c;
    EXPECT_TRUE(follows(draw(*spec.problem(), alpha, GetParam(), 100'000, c), spec.solutions()));
    const bool factory = GetParam() == Leaf::kFactory;
    for (const std::uint64_t count :
         {c.raised_draws, c.nested_overflows, factory ? c.factory_leaves : c.counted_leaves,
          c.rejected_trials}) {
      EXPECT_GT(count, 1000);
    }
    EXPECT_EQ(factory ? c.counted_leaves : c.factory_leaves, 0);
    spec.weights = {{2, {2, 3}}, {7, {4, 3}}};
  }
}

TEST_P(Recursive, EachDeliberateFaultIsCaught) {
  const Spec spec = ring();
  RecursiveCounters c;
  EXPECT_FALSE(follows(draw<NoSubtraction>(*spec.problem(), 1.0 / 16, GetParam(), 200'000, c),
                       spec.solutions()));
  EXPECT_FALSE(follows(draw<NoOverflow>(*spec.problem(), 1.0 / 16, GetParam(), 200'000, c),
                       spec.solutions()));
}

TEST_P(Recursive, IsExactOnWeightedTernaryVariablesWithNonAtomicConstraints) {
  const Ternary ternary({{0, 1, 2, 3}, {2, 3, 4, 5}}, {{0, 0, 0, 0}, {1, 2, 0, 1}});
  RecursiveCounters c;
  EXPECT_TRUE(
      follows(draw(ternary.problem, 0.03, GetParam(), 100'000, c, Ternary::kPositions.data()),
              ternary.truth));
  EXPECT_GT(c.nested_overflows, 1000);
  EXPECT_GT(c.counted_leaves + c.factory_leaves, 1000);
}

TEST_P(Recursive, RunsWithoutThresholdsOnAFewVariablesThatWouldAllBeFrozen) {
  const Spec spec{5, {{1, 2}, {-2, 3, 4}, {-4, 5, -1}}, {}, {{3, {1, 2}}}};
  Options options = seeded("recursive");
  options.leaf = GetParam() == Leaf::kFactory ? "factory" : "count";
  Sampler sampler(spec.formula(), options);
  EXPECT_TRUE(follows(sampler, 50'000, spec.solutions()));
  EXPECT_EQ(sampler.report().methods, std::vector<std::string>{"recursive"});
  EXPECT_GT(sampler.report().counters["recursive.nested_overflows"], 100'000);
}

template <class Steps = RecursiveSteps>
Histogram draw_sliced(const Spec& spec, double alpha, Leaf leaf, RecursiveCounters& counters) {
  const model::ProblemPtr problem = spec.problem();
  const exec::Context context(seeded());
  const lemma::Conflicts conflicts(*problem);
  Setting setting{model::violation_probabilities(*problem), {}, leaf};
  setting.thresholds = find_thresholds(*problem, conflicts, setting.p, alpha, 0.4, context).value();
  SlicedRecursiveSampler<Steps> sampler(*problem, conflicts, setting, context.control());
  for (std::uint64_t lane = 0; lane < 64; ++lane)
    sampler.random(lane) = exec::Random({1, {}, lane});
  Histogram seen;
  for (std::uint64_t word = 0; word < 3200; ++word) {
    EXPECT_EQ(~sampler.sample(~0ULL, exec::Random({2, {}, word}), exec::Meter::kUnlimited), 0);
    for (int lane = 0; lane < 64; ++lane) {
      std::uint64_t pattern = 0;
      for (int v = 0; v < spec.variables; ++v) pattern |= (sampler.values()[v] >> lane & 1) << v;
      ++seen[pattern];
    }
  }
  counters = sampler.counters();
  return seen;
}

// The clauses of the ring freeze at their first false literal. In the other formula one clause is
// frozen from the start, and the others at their first, second and third.
TEST_P(Recursive, IsExactOnLanesAndEveryBranchRuns) {
  const Spec widths{
      12, {{1, 2, 3, 4}, {-4, 5, 6, 7, 8, 9, 10}, {-10, 11, 12, -1, 5, 6}, {2, -5, 7, -11, 12}}};
  for (const auto& [spec, alpha] : {std::pair(ring(), 1.0 / 16), std::pair(widths, 1.0 / 32)}) {
    RecursiveCounters c;
    EXPECT_TRUE(follows(draw_sliced(spec, alpha, GetParam(), c), spec.solutions()));
    for (const std::uint64_t count : {c.raised_draws, c.nested_overflows,
                                      c.counted_leaves + c.factory_leaves, c.rejected_trials}) {
      EXPECT_GT(count, 1000);
    }
  }
}

TEST_P(Recursive, EachDeliberateFaultIsCaughtOnLanes) {
  const Spec spec = ring();
  RecursiveCounters c;
  EXPECT_FALSE(
      follows(draw_sliced<NoSubtraction>(spec, 1.0 / 16, GetParam(), c), spec.solutions()));
  EXPECT_FALSE(follows(draw_sliced<NoOverflow>(spec, 1.0 / 16, GetParam(), c), spec.solutions()));
}

TEST(SlicedRecursive, ASampleDoesNotDependOnTheOthersOfItsWord) {
  const Formula formula = generate_regular(2000, 12, 4, 1);
  Sampler together(formula, seeded("recursive"));
  Sampler apart(formula, seeded("recursive"));
  const std::size_t bytes = together.packed_bytes();
  std::vector<std::uint8_t> expected(150 * bytes);
  std::vector<std::uint8_t> rows(expected.size());
  together.draw_packed(150, expected);
  for (std::size_t first = 0; first < 150; first += 5)
    apart.draw_packed(5, std::span(rows).subspan(first * bytes, 5 * bytes));
  EXPECT_EQ(rows, expected);
  EXPECT_GT(together.report().counters["recursive.overflows"], 150);
}

INSTANTIATE_TEST_SUITE_P(Leaves, Recursive, ::testing::Values(Leaf::kCount, Leaf::kFactory));

TEST(MonteCarloOracle, TrialsThatForgetThePinnedValuesAreCaught) {
  // Unpinned, each clause is well below alpha, so those trials freeze nothing.
  const Spec spec{10, {{1, 2, 3, 4, 5, 6}, {5, 6, 7, 8, 9, 10}}};
  const model::ProblemPtr problem = spec.problem();
  const exec::Context context(seeded());
  const lemma::Conflicts conflicts(*problem);
  for (const bool whole : {true, false}) {
    FrozenOracle oracle(*problem, true, context, {.keep_pins = whole});
    Setting setting{model::violation_probabilities(*problem)};
    setting.thresholds =
        find_thresholds(*problem, conflicts, setting.p, 0.1, 0.05, context).value();
    setting.oracle = &oracle;
    RecursiveSampler<> sampler(*problem, conflicts, setting, context.control());
    const Histogram seen = histogram(200'000, [&](model::Row row) {
      // The faulty variant can pin a clause false, and then never finish.
      while (!sampler.sample(row, whole ? exec::Meter::kUnlimited : 50'000)) {
      }
    });
    EXPECT_EQ(bool(follows(seen, spec.solutions())), whole);
  }
}

}  // namespace
}  // namespace lovasz::testing
