#include "methods/hash/hash.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/netlists.hpp"
#include "tests/support/optional.hpp"
#include "tests/support/truth.hpp"

namespace lovasz::testing {
namespace {

class Hash : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!build_info().cryptominisat) skip_for_want_of("CryptoMiniSat");
  }
};

/// A cell's size with the given mean and as large a variance, from the worst kind of formula: the
/// solutions are an affine space, so a cell holds none of them or a power of two.
std::size_t affine_cell_size(exec::Random& random, std::uint32_t dimension, std::uint32_t bits) {
  std::uint32_t left = dimension;
  for (std::uint32_t bit = 0; bit < bits; ++bit) {
    if (!random.flip(std::exp2(-static_cast<double>(left)))) {
      --left;
    } else if (random.flip(0.5)) {
      return 0;
    }
  }
  return std::size_t{1} << left;
}

TEST(CellEvidence, CoversAtAllTimesAsOftenAsItClaims) {
  constexpr int kRuns = 400;
  constexpr double kDelta = 0.2;
  constexpr std::uint32_t kDimension = 20;
  exec::Random random({3});
  int misses = 0;
  for (int run = 0; run < kRuns; ++run) {
    // Some guesses are so wrong that the first cells are empty or full.
    methods::CellEvidence evidence(kDimension + between(random, -8, 8), 40, 0.8, kDelta);
    bool missed = false;
    for (methods::Interval log{0, 99}; log.width() > 0.8;) {
      ASSERT_LT(evidence.cells(), 200);
      const auto setting = evidence.next_setting();
      evidence.add(setting,
                   std::min(setting.most, affine_cell_size(random, kDimension, setting.bits)));
      log = evidence.bounds();
      missed =
          missed || log.lower > kDimension * std::log(2) || log.upper < kDimension * std::log(2);
    }
    misses += missed ? 1 : 0;
  }
  EXPECT_LE(misses, kRuns * kDelta);
}

TEST_F(Hash, CountsCoverAsOftenAsTheyClaim) {
  exec::Random random({19});
  int hashed = 0;
  int misses = 0;
  for (int round = 0; round < 60; ++round) {
    Spec spec = round % 2 == 0 ? random_cnf(random, 13, 20, 3, 4) : random_mix(random, 13);
    spec.weights = {{2, {3, 3}}};
    if (round % 4 == 0) spec.projection = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    const mpq_class truth = total(spec.solutions());
    Options options = seeded("hash", random.bits());
    options.epsilon = 0.5;
    options.delta = 0.1;
    const Count found = count(spec.formula(), options);
    if (found.guarantee == "exact") {
      EXPECT_EQ(mpq_class(found.value), truth) << round;
      continue;
    }
    ++hashed;
    const double log10 = std::log10(truth.get_d());
    EXPECT_LE(widest(found), 2 * std::log(1.5));
    EXPECT_NEAR(found.log10, log10, 0.3) << round;
    misses += found.log10_lower > log10 + 1e-12 || found.log10_upper < log10 - 1e-12 ? 1 : 0;
  }
  EXPECT_GT(hashed, 25);
  EXPECT_LT(hashed, 55);
  EXPECT_LE(misses, hashed / 10);
}

TEST_F(Hash, ListsFewSolutionsAndIsThenExact) {
  exec::Random random({20});
  for (int round = 0; round < 30; ++round) {
    Spec spec = round % 2 == 0 ? random_netlist(random, 5, 6) : random_mix(random, 10);
    spec.weights.clear();
    const Weights truth = spec.solutions();
    Options options = seeded("hash");
    options.exact = true;
    if (truth.empty()) {
      EXPECT_THROW(Sampler(spec.formula(), options), Unsatisfiable);
      continue;
    }
    Sampler sampler(spec.formula(), options);
    EXPECT_TRUE(follows(sampler, 10'000, truth)) << round;
    EXPECT_EQ(sampler.report().guarantee, "exact");
    options.all_variables = true;
    Sampler whole(spec.formula(), options);
    for (const std::uint64_t pattern : patterns(whole, 100)) ASSERT_TRUE(spec.holds(pattern));
  }
}

/// 16 solutions that form a subcube, and so share their cells, and 4 that lie apart.
Spec clustered() {
  Spec spec{9};
  for (int v = 5; v <= 8; ++v) {
    spec.clauses.push_back({9, -v});
    for (int u = 5; u < v; ++u) spec.clauses.push_back({-u, -v});
    spec.clauses.insert(spec.clauses.end(), {{-9, v, 4 - v}, {-9, -v, v - 4}});
  }
  spec.clauses.push_back({-9, 5, 6, 7, 8});
  return spec;
}

TEST_F(Hash, TheDistanceOfItsSamplesIsUnderTheBound) {
  const Spec spec = clustered();
  const Weights truth = spec.solutions();
  const auto solutions = static_cast<double>(truth.size());
  const exec::Context context(seeded());
  const methods::HashedPtr hashed = methods::prepare_hashing(spec.problem(), 0, context).finish();
  ASSERT_TRUE(hashed->all.empty());
  const auto distance = [&](std::uint64_t samples, methods::CellSampling sampling) {
    exec::Counters work;
    Histogram seen =
        histogram(samples, methods::cell_sampler(hashed, 3, sampling, 1'000'000'000, 1),
                  spec.problem(), context, &work);
    EXPECT_GT(work["hash.large_cells"], 10);
    double sum = 0;
    for (const auto& [pattern, weight] : truth)
      sum += std::abs(static_cast<double>(seen[pattern]) / static_cast<double>(samples) -
                      1 / solutions);
    EXPECT_EQ(seen.size(), truth.size());
    return sum / 2;
  };
  // Exact samples show a distance of about 0.03 at this number.
  const double bound = methods::sampling_error(solutions / 8, 4, 64);
  EXPECT_LT(bound, 0.15);
  EXPECT_LT(distance(3000, {4, 64, bound}), bound);
  // A sampler that gives up on every cell of two solutions or more is caught.
  EXPECT_GT(distance(600, {1, 2, 1}), 2 * bound);
}

TEST_F(Hash, GivesEveryHiddenVariableAValue) {
  // Once 2 is eliminated, no clause is left for 3, but the value of 2 depends on it.
  Spec spec{3};
  spec.clauses = {{1, 2, 3}, {-1, 2, -3}};
  spec.projection = {1};
  const exec::Context context(seeded());
  const methods::HashedPtr hashed = methods::prepare_hashing(spec.problem(), 8, context).finish();
  const cnf::SupportedFormula& formula = hashed->formula;
  EXPECT_EQ(formula.originals.size() + formula.free.size() + formula.recovery.targets.size(), 3);
}

TEST_F(Hash, StatesItsBoundAndRefusesWhatItCannotHonour) {
  exec::Random random({21});
  Spec spec = random_cnf(random, 16, 12, 3, 4);
  Options options = seeded("hash");
  options.effort = 0.01;
  options.epsilon = 0.02;
  Sampler sampler(spec.formula(), options);
  const Weights truth = spec.solutions();
  std::vector<std::uint64_t> ones(16);
  for (const std::uint64_t pattern : patterns(sampler, 300)) {
    ASSERT_TRUE(spec.holds(pattern));
    for (std::size_t v = 0; v < ones.size(); ++v) ones[v] += pattern >> v & 1;
  }
  for (std::size_t v = 0; v < ones.size(); ++v)
    EXPECT_LT(std::abs(binomial_z(ones[v], 300, marginal(truth, v).get_d())), kTolerance);
  EXPECT_EQ(sampler.report().guarantee, "bounded");
  EXPECT_GT(sampler.report().tv_bound, 0.01);
  EXPECT_LE(sampler.report().tv_bound, 0.02);

  options.exact = true;
  EXPECT_THROW(Sampler(spec.formula(), options), OutOfReach);
  spec.weights[std::abs(spec.clauses[0][0])] = {1, 2};
  EXPECT_THROW(Sampler(spec.formula(), seeded("hash")), OutOfReach);
  EXPECT_THROW(count(spec.formula(), seeded("hash")), OutOfReach);
}

}  // namespace
}  // namespace lovasz::testing
