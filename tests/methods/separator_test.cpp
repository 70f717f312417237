#include "methods/separator/separator.hpp"

#include <gtest/gtest.h>

#include "methods/recursive/recursive_sampler.hpp"
#include "tests/support/statistics.hpp"

namespace lovasz::testing {
namespace {

using namespace methods;

TEST(Separator, TakesFrequentVariablesAndTheirClosure) {
  const auto problem = Spec{9, {{1, 2}, {1, 3, 4, 5}, {-1, 6, 7, 8}, {2, 3, 9}}}.problem();
  Separator separator = construct_separator(*problem, 3, 0.5);
  EXPECT_EQ(separator.variables, (std::vector<model::Var>{0, 1}));
  EXPECT_EQ(separator.outside.literals(), 8);
  EXPECT_EQ(construct_separator(*problem, 3, 0.3).variables.size(), 6);
}

struct NoRecursion : RecursiveSteps {
  static constexpr bool kOverflow = false;
};

TEST(Separator, IsExactThoughItsVariablesAreFarFromUniform) {
  const Spec spec{10, {{1, 2}, {1, 3, 4, 5, 6}, {1, 6, 7, 8, 9}, {-1, 3, -9, 10, 7}}};
  const auto problem = spec.problem();
  const Separator separator = construct_separator(*problem, 3, 0.5);
  const exec::Context context(seeded());
  Setting setting{
      model::violation_probabilities(separator.outside), {}, Leaf::kAuto, separator.variables};
  setting.thresholds = find_thresholds(separator.outside, lemma::Conflicts(separator.outside),
                                       setting.p, 1.0 / 16, 0.1, context)
                           .value();
  const lemma::Conflicts conflicts(*problem);
  RecursiveSampler<> sampler(*problem, conflicts, setting, context.control());
  RecursiveSampler<NoRecursion> faulty(*problem, conflicts, setting, context.control());
  const auto drawn = [](auto& from) {
    return histogram(
        300'000, [&](model::Row row) { ASSERT_TRUE(from.sample(row, exec::Meter::kUnlimited)); });
  };
  EXPECT_TRUE(follows(drawn(sampler), spec.solutions()));
  EXPECT_GT(sampler.counters().nested_overflows, 1000);
  EXPECT_FALSE(follows(drawn(faulty), spec.solutions()));
}

TEST(Separator, ATruncatedRunIsRedrawnAndReported) {
  const Formula formula = generate_hubs(300, 12, 60, 1, 30, 1);
  Options options = seeded("separator");
  options.truncation = 25;
  options.epsilon = 0.2;
  Sampler sampler(formula, options);
  std::vector<std::uint8_t> rows(5000 * sampler.packed_bytes());
  sampler.draw_packed(5000, rows);
  SampleReport report = sampler.report();
  EXPECT_GT(report.abandoned, 5);
  EXPECT_EQ(report.counters["separator.truncated"], report.abandoned);
  EXPECT_EQ(report.guarantee, "bounded");
}

}  // namespace
}  // namespace lovasz::testing
