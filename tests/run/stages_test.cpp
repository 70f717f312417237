#include <gtest/gtest.h>

#include <numeric>

#include "tests/support/listing.hpp"
#include "tests/support/statistics.hpp"

namespace lovasz::testing {
namespace {

using Names = std::vector<std::string>;

/// The methods that draw sample `index` alone.
Names methods_at(const Formula& formula, std::uint64_t index) {
  Sampler sampler(formula, seeded());
  sampler.seek(index);
  patterns(sampler, 1);
  return sampler.report().methods;
}

/// The first sample up to `last` that has other methods than sample 0.
std::uint64_t first_boundary(const Formula& formula, std::uint64_t last) {
  const Names first = methods_at(formula, 0);
  std::uint64_t before = 0;
  while (last - before > 1) {
    const std::uint64_t middle = std::midpoint(before, last);
    (methods_at(formula, middle) == first ? before : last) = middle;
  }
  return last;
}

std::string rows_of(Sampler& rows, std::uint64_t first, std::uint64_t count) {
  rows.seek(first);
  return bytes_of(rows, count, SampleFormat::kPacked);
}

/// Rejection is ready for it first, and a circuit is far faster.
Spec dense_and_small() {
  exec::Random random({5});
  return random_cnf(random, 20, 250, 5, 5);
}

class SampleStages : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(methods_at(formula, boundary - 1), Names{"rejection"});
    ASSERT_EQ(methods_at(formula, boundary), Names{"compiled"});
  }

  const Spec spec = dense_and_small();
  const Formula formula = spec.formula();
  const std::uint64_t boundary = first_boundary(formula, 1'000'000);
};

TEST_F(SampleStages, EachFollowsTheDistribution) {
  Sampler sampler(formula, seeded());
  EXPECT_TRUE(follows(sampler, boundary, spec.solutions()));
  EXPECT_EQ(sampler.report().methods, Names{"rejection"});
  EXPECT_TRUE(follows(sampler, 50'000, spec.solutions()));
  EXPECT_EQ(sampler.report().methods, (Names{"rejection", "compiled"}));
  EXPECT_EQ(sampler.report().guarantee, "exact");
}

TEST_F(SampleStages, TheRowsAtABoundaryAreUnbiasedAndIndependent) {
  constexpr std::uint64_t kSeeds = 600;
  const Weights truth = spec.solutions();
  double collision = 0;
  for (const auto& [pattern, weight] : truth)
    collision += std::pow(mpq_class(weight / total(truth)).get_d(), 2);

  Histogram last_before;
  Histogram first_after;
  // What a stage would end with if a drawn value could put its end off by a row.
  Histogram last_if_drawn;
  std::uint64_t agree = 0;
  for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
    Sampler sampler(formula, seeded("auto", seed));
    sampler.seek(boundary - 2);
    const std::vector<std::uint64_t> before = patterns(sampler, 2);
    ASSERT_EQ(sampler.report().methods, Names{"rejection"});
    const std::uint64_t after = patterns(sampler, 1).front();
    ASSERT_EQ(sampler.report().methods, (Names{"rejection", "compiled"}));
    ++last_before[before[1]];
    ++first_after[after];
    ++last_if_drawn[before[before[0] % 2]];
    agree += before[1] == after ? 1 : 0;
  }
  EXPECT_TRUE(follows(last_before, truth));
  EXPECT_TRUE(follows(first_after, truth));
  EXPECT_LT(binomial_z(agree, kSeeds, collision), kTolerance);
  EXPECT_FALSE(follows(last_if_drawn, truth));
}

TEST_F(SampleStages, ASampleDependsOnNeitherTheLengthNorTheStartOfARun) {
  const std::uint64_t count = 3 * boundary;
  Sampler whole(formula, seeded());
  const std::string expected = rows_of(whole, 0, count);
  const std::size_t each = whole.packed_bytes();
  for (const std::uint64_t first : {std::uint64_t{0}, boundary - 1, boundary, 2 * boundary + 3}) {
    for (const std::uint64_t some : {std::uint64_t{1}, std::uint64_t{70}, count - first}) {
      Sampler fresh(formula, seeded());
      EXPECT_TRUE(rows_of(fresh, first, some) == expected.substr(first * each, some * each))
          << some << " from " << first;
    }
  }
  // An earlier stage is still there after a later one.
  EXPECT_TRUE(rows_of(whole, 5, count - 5) == expected.substr(5 * each));
}

TEST_F(SampleStages, TheBytesAreEqualOnAnyThreads) {
  Sampler alone(formula, seeded());
  const std::string expected = rows_of(alone, 0, 3 * boundary);
  for (const std::string& backend : build_info().backends) {
    for (const unsigned threads : {1, 2, 5}) {
      Options options = seeded();
      options.backend = backend;
      options.threads = threads;
      Sampler sampler(formula, options);
      EXPECT_TRUE(rows_of(sampler, 0, 3 * boundary) == expected) << backend << " " << threads;
    }
  }
}

TEST_F(SampleStages, AStopWhilePlanningChangesNoLaterSample) {
  Sampler whole(formula, seeded());
  const std::string expected = rows_of(whole, boundary - 1, 100);
  Options options = seeded();
  options.control = std::make_shared<Control>();
  Sampler stopped(formula, options);
  options.control->cancel();
  EXPECT_THROW(rows_of(stopped, boundary - 1, 100), Stopped);
  options.control->resume();
  EXPECT_TRUE(rows_of(stopped, boundary - 1, 100) == expected);
}

TEST_F(SampleStages, ThereIsOneUnderALimitOnMemory) {
  Options options = seeded();
  options.memory = std::uint64_t{1} << 40;
  Sampler sampler(formula, options);
  rows_of(sampler, 0, 3 * boundary);
  EXPECT_EQ(sampler.report().methods.size(), 1);
}

TEST(ListingStages, GiveEachSolutionOnce) {
  // The solver has a solution long before the compiler ends. A free variable doubles each.
  Formula formula = generate_random(50, 4, 330, 1);
  formula.add_clause({51, -51});
  const std::uint64_t solutions = std::stoull(count(formula).value);
  Enumerator by_circuit(formula, seeded("compiled"));
  const std::vector<std::uint64_t> in_one_order = patterns(by_circuit, solutions);

  Enumerator in_stages(formula, seeded());
  while (in_stages.report().methods == Names{"cdcl"} && !in_stages.ended()) patterns(in_stages, 1);
  ASSERT_EQ(in_stages.report().methods, (Names{"cdcl", "compiled"}));
  const auto boundary = static_cast<std::ptrdiff_t>(in_stages.position() - 1);
  in_stages.seek(0);
  const std::vector<std::uint64_t> listed = patterns(in_stages, solutions);
  EXPECT_TRUE(in_stages.ended());
  const std::vector<std::uint64_t> truth = sorted(in_one_order);
  EXPECT_TRUE(sorted(listed) == truth);

  // Without the swaps, the list would go on as the circuit's does, and repeat rows.
  std::vector<std::uint64_t> unmended = in_one_order;
  std::copy_n(listed.begin(), boundary, unmended.begin());
  EXPECT_FALSE(sorted(unmended) == truth);

  for (const auto& [threads, first] : {std::pair{1U, boundary - 1}, std::pair{3U, boundary + 1}}) {
    Options options = seeded("auto", threads);
    options.threads = threads;
    Enumerator shard(formula, options);
    shard.seek(first);
    const std::span expected = std::span(listed).subspan(first, 100'000);
    EXPECT_TRUE(std::ranges::equal(patterns(shard, expected.size()), expected));
  }
}

}  // namespace
}  // namespace lovasz::testing
