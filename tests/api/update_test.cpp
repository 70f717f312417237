#include "methods/lp/dynamic.hpp"
#include "tests/support/optional.hpp"
#include "tests/support/statistics.hpp"
#include "tests/support/truth.hpp"

namespace lovasz::testing {
namespace {

using Change = std::function<void(std::span<std::int32_t>)>;

/// Samples of `before`, each changed, as patterns of `bits` a variable.
Histogram changed(const Formula& before, const Change& change, std::uint64_t count, int bits = 1) {
  const std::size_t n = before.variables();
  std::vector<std::int32_t> values(count * n);
  Sampler(before, seeded("compiled", 2)).draw(count, values);
  Histogram seen;
  for (std::size_t at = 0; at < values.size(); at += n) {
    change(std::span(values).subspan(at, n));
    std::uint64_t pattern = 0;
    for (std::size_t v = 0; v < n; ++v) pattern |= std::uint64_t(values[at + v]) << (bits * v);
    ++seen[pattern];
  }
  return seen;
}

class Update : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    if (GetParam() == "lp" && !build_info().clp) return skip_for_want_of("CLP");
    options.epsilon = 1e-4;
  }
  Options options = seeded(GetParam());
};

TEST_P(Update, GivesTheDistributionOfTheLargerFormula) {
  Spec spec{10, {{10}, {1, 2, 3, -10}, {7, 8, 9}}};
  spec.weights = {{3, {3, 4}}};
  const Formula before = spec.formula();
  Formula after = before;
  for (const std::vector<int>& clause : {std::vector{3, 4, 5}, {-5, 6, 7}}) {
    spec.clauses.push_back(clause);
    after.add_clause(clause);
  }
  Updater updater(before, after, options);
  const Weights truth = spec.solutions();
  EXPECT_TRUE(
      follows(changed(before, [&](auto sample) { updater.update(sample); }, 200'000), truth));
  SampleReport report = updater.report();
  EXPECT_EQ(report.guarantee, GetParam() == "lp" ? "bounded" : "exact");
  EXPECT_LE(report.tv_bound, 1e-4);
  EXPECT_GT(report.counters[GetParam() == "lp" ? "lp.walks" : "repair.violations"], 20'000);

  // Redrawing the new clauses' variables until all is well gives solutions too, but not these.
  exec::Random random({67});
  const Change naive = [&](std::span<std::int32_t> sample) {
    for (;;) {
      std::uint64_t pattern = 0;
      for (std::size_t v = 0; v < sample.size(); ++v) pattern |= std::uint64_t(sample[v]) << v;
      if (spec.holds(pattern)) return;
      for (std::size_t v = 2; v < 7; ++v) sample[v] = random.flip(v == 2 ? 4.0 / 7 : 0.5) ? 1 : 0;
    }
  };
  EXPECT_GT(chi_square_z(changed(before, naive, 200'000), truth), 2 * kTolerance);
}

TEST_P(Update, AddsAnEdgeToAColouring) {
  exec::Random random({68});
  Csp csp(std::vector(6, Labels{0, 1, 2}));
  csp.add(random, Csp::kNotAllEqual, {1, 2, 3, 4});
  const Formula before = csp.formula();
  csp.add(random, Csp::kNotAllEqual, {3, 4, 5, 6});
  Updater updater(before, csp.formula(), options);
  EXPECT_TRUE(follows(
      changed(before, [&](auto sample) { updater.update(sample); }, 200'000, 4), csp.solutions()));
}

TEST_P(Update, RefusesWhatDoesNotFit) {
  const Formula before = parse("p cnf 5 2 | 1 2 3 0 | 5 0");
  Formula after = before;
  after.add_clause({-1, 2, 4});
  EXPECT_THROW(Updater(after, before, options), InputError);
  Updater updater(before, after, options);
  for (Labels sample : {Labels{0, 0, 0, 1, 1}, {1, 1, 1}, {1, 1, 1, 2, 1}}) {
    const Labels given = sample;
    EXPECT_THROW(updater.update(sample), InputError);
    EXPECT_EQ(sample, given);
  }
  after.add_clause({-5});
  EXPECT_THROW(Updater(before, after, options), Unsatisfiable);
}

INSTANTIATE_TEST_SUITE_P(All, Update, ::testing::Values("repair", "lp"));

TEST(LpSampler, AWalkThatIgnoresItsProgramIsCaught) {
  if (!build_info().clp) return skip_for_want_of("CLP");
  const Spec spec = chain_of_four();
  Options options = seeded("lp");
  options.epsilon = 1e-3;
  const exec::Context context(options);
  for (const bool whole : {true, false}) {
    exec::Counters counters;
    const auto method =
        methods::lp_sampler(spec.problem(), context, counters, {.weigh_branches = whole});
    EXPECT_EQ(
        bool(follows(histogram(1'000'000, method, spec.problem(), context), spec.solutions())),
        whole);
  }
}

TEST(LpSampler, KeepsToItsBoundAndCountsWhatItRedraws) {
  if (!build_info().clp) return skip_for_want_of("CLP");
  for (const Spec& spec : {chain_of_four(), tangle()}) {
    Options options = seeded("lp");
    options.epsilon = 1e-3;
    Sampler sampler(spec.formula(), options);
    EXPECT_TRUE(follows(sampler, 500'000, spec.solutions()));
    SampleReport report = sampler.report();
    EXPECT_EQ(report.guarantee, "bounded");
    EXPECT_LE(report.tv_bound, 1e-3);
    EXPECT_GT(report.counters["lp.walks"], 100'000);

    options.epsilon = 0.5;
    Sampler rough(spec.formula(), options);
    const double promised = rough.report().tv_bound;
    for (const auto& [pattern, times] : histogram(patterns(rough, 50'000)))
      EXPECT_TRUE(spec.holds(pattern));
    EXPECT_GT(rough.report().abandoned, 10);
    EXPECT_LT(rough.report().abandoned, promised * 50'000);
    options.exact = true;
    EXPECT_THROW(Sampler(spec.formula(), options), OutOfReach);
  }
}

}  // namespace
}  // namespace lovasz::testing
