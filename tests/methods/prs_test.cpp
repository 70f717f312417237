#include "methods/prs/prs.hpp"

#include <gtest/gtest.h>

#include "tests/support/csp.hpp"

namespace lovasz::testing {
namespace {

/// The sink-free orientations of the prism.
Spec prism() {
  return {9, {{1, -3, 7}, {-1, 2, 8}, {-2, 3, 9}, {4, -6, -7}, {-4, 5, -8}, {-5, 6, -9}}};
}

TEST(Prs, IsExactWithWeightsAndAssumptions) {
  Spec weighted = prism();
  weighted.weights = {{1, {2, 3}}, {5, {4, 1}}, {9, {1, 7}}};
  for (const Spec& spec : {prism(), weighted}) {
    for (const std::vector<Assumption>& assumed : {std::vector<Assumption>{}, {{7, 0}}}) {
      Options options = seeded("prs");
      options.assumptions = assumed;
      Sampler sampler(spec.formula(), options);
      EXPECT_TRUE(follows(sampler, 300'000, spec.solutions(assumed)));
      EXPECT_GT(sampler.report().counters["prs.rounds"], 3000);
      EXPECT_EQ(sampler.report().guarantee, "exact");
    }
  }
}

TEST(Prs, IsExactOnLargerDomains) {
  // Each constraint fails only if its first variable is 0 and its second is not.
  Csp csp(std::vector<Labels>(4, {0, 1, 2}), {{3, 1, 2}, {1, 1, 1}, {2, 1, 1}, {1, 2, 1}});
  for (std::uint32_t v = 1; v <= 4; ++v)
    csp.add_box({v, v % 4 + 1},
                {[](std::span<const std::int32_t> pair) { return pair[0] != 0 || pair[1] == 0; }});
  Sampler sampler(csp.formula(), seeded("prs"));
  EXPECT_TRUE(follows(csp.drawn(sampler, 50'000), csp.solutions()));
}

TEST(Prs, WouldBeBiasedWithoutItsCheck) {
  const Spec spec = chain_of_four();
  EXPECT_THROW(Sampler(spec.formula(), seeded("prs")), OutOfReach);
  const exec::Context context(seeded());
  const auto unchecked = methods::partial_rejection(spec.problem(), context).finish();
  EXPECT_FALSE(
      follows(histogram(300'000, unchecked.method, spec.problem(), context), spec.solutions()));
}

TEST(Prs, TheCheckAgreesWithBruteForce) {
  exec::Random random({42});
  const exec::Context context(seeded());
  int extremal = 0;
  for (int round = 0; round < 1000; ++round) {
    Spec spec = random_cnf(random, 6, between(random, 2, 4), 2, 4);
    if (round % 4 == 0) spec.xors = {{1, 2}};
    const model::ProblemPtr problem = spec.problem();
    std::vector<Spec> alone;
    for (const auto& clause : spec.clauses) alone.push_back({6, {clause}});
    for (const auto& line : spec.xors) alone.push_back({6, {}, {line}});
    bool expected = true;
    for (model::ConstraintId c = 0; c < alone.size(); ++c) {
      for (model::ConstraintId d = 0; d < c; ++d) {
        const bool share =
            std::ranges::find_first_of(problem->scope(c), problem->scope(d), {}, &model::Lit::var,
                                       &model::Lit::var) != problem->scope(c).end();
        for (std::uint64_t values = 0; values < 64 && share; ++values)
          expected = expected && (alone[c].holds(values) || alone[d].holds(values));
      }
    }
    EXPECT_EQ(methods::is_extremal(problem, context).finish(), expected) << round;
    extremal += expected ? 1 : 0;
  }
  EXPECT_GT(extremal, 100);
  EXPECT_LT(extremal, 900);
}

TEST(Prs, RefusesAFormulaWithNoSolutionAndAbandonsSlowLanes) {
  Options options = seeded("prs");
  options.effort = 1e-4;
  EXPECT_THROW(Sampler(parse("p cnf 2 4 | 1 2 0 | 1 -2 0 | -1 2 0 | -1 -2 0"), options),
               OutOfReach);
  options.epsilon = 0.9;
  Sampler hurried(prism().formula(), options);
  const Weights truth = prism().solutions();
  for (const std::uint64_t pattern : patterns(hurried, 5000)) EXPECT_TRUE(truth.contains(pattern));
  EXPECT_GT(hurried.report().abandoned, 0);
  EXPECT_EQ(hurried.report().guarantee, "bounded");
}

}  // namespace
}  // namespace lovasz::testing
