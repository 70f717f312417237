#include "exec/context.hpp"
#include "methods/anneal/anneal.hpp"
#include "methods/coin/coin.hpp"
#include "run/source.hpp"
#include "tests/support/statistics.hpp"
#include "tests/support/truth.hpp"

namespace lovasz::testing {
namespace {

/// Of `trials`, no more missed than delta allows.
void expect_coverage(int misses, int trials, double delta) {
  EXPECT_LT(misses, trials * delta + 3 * std::sqrt(trials * delta * (1 - delta)));
}

class ProbableCount : public ::testing::TestWithParam<std::string> {};

TEST_P(ProbableCount, CoversAtItsStatedRate) {
  exec::Random random({65});
  int trials = 0;
  int misses = 0;
  for (int round = 0; round < 200; ++round) {
    const Truth truth = Truth::random(random, round);
    Options options = truth.options(GetParam(), round);
    options.epsilon = 0.05;
    options.delta = 0.2;
    exec::refusal([&] {
      const Count result = count(truth.formula, options);
      EXPECT_LE(widest(result), 2 * std::log(1.05));
      misses += truth.inside(result) ? 0 : 1;
      trials += result.guarantee == "probable" ? 1 : 0;
    });
  }
  EXPECT_GT(trials, 150);
  expect_coverage(misses, trials, 0.2);
}

// Independent clauses would give a count that lies far outside these intervals.
TEST_P(ProbableCount, SeesWhatTheFirstOrderMisses) {
  for (const Spec& spec : {chain_of_four(), tangle()}) {
    const Truth truth(spec);
    Options options = truth.options(GetParam());
    options.epsilon = 0.003;
    options.delta = 1e-3;
    const Count result = count(truth.formula, options);
    EXPECT_TRUE(truth.inside(result));
    double independent = spec.variables * std::log10(2.0);
    for (const auto& clause : spec.clauses)
      independent += std::log10(1 - std::pow(0.5, clause.size()));
    EXPECT_TRUE(independent < result.log10_lower || independent > result.log10_upper);
  }
}

TEST_P(ProbableCount, AVariantWithAStepLeftOutMisses) {
  const Spec spec = chain_of_four();
  const model::ProblemPtr problem = spec.problem();
  const exec::Context context(seeded());
  const double truth = std::log(total(spec.solutions()).get_d()) - spec.variables * std::log(2.0);
  for (const bool whole : {true, false}) {
    const methods::Estimator estimator =
        GetParam() == "coin"
            ? methods::coin(lemma::require_certificate(problem, "coin", context), context,
                            {.series = whole})
            : methods::anneal(problem, run::sample_sources(context), context,
                              {.samplers = {"repair", "auto"}, .last_ratio = whole});
    methods::Bounds bounds;
    estimator
        .count({GetParam() == "coin" ? 0.002 : 0.02, 1e-3, {}, exec::Meter::kUnlimited}, bounds)
        .finish();
    EXPECT_EQ(bounds.log.lower <= truth && truth <= bounds.log.upper, whole)
        << bounds.log.lower << " " << truth << " " << bounds.log.upper;
  }
}

TEST_P(ProbableCount, MeetsTheCertifiedIntervalOfALargerFormula) {
  const Formula formula = generate_regular(1000, 8, 6, 1);
  Options options = seeded("decay");
  options.epsilon = 0.06;
  const Count certified = count(formula, options);
  const Count probable = count(formula, seeded(GetParam()));
  EXPECT_LT(probable.log10_lower, certified.log10_upper);
  EXPECT_GT(probable.log10_upper, certified.log10_lower);
  options = seeded(GetParam());
  options.backend = "openmp";
  options.threads = 3;
  EXPECT_EQ(count(formula, options).log10_lower, probable.log10_lower);
}

INSTANTIATE_TEST_SUITE_P(All, ProbableCount, ::testing::Values("coin", "anneal"));

class ProbableMarginals : public ::testing::TestWithParam<std::string> {};

TEST_P(ProbableMarginals, CoverTogetherAtTheirStatedRate) {
  exec::Random random({66});
  for (const bool all : {false, true}) {
    int trials = 0;
    int misses = 0;
    int draws_from_samples = 0;
    for (int round = 0; round < 100; ++round) {
      const Truth truth = Truth::random(random, round);
      Options options = truth.options(GetParam(), round);
      options.epsilon = 0.04;
      options.delta = 0.3;
      exec::refusal([&] {
        const Marginals result =
            marginals(truth.formula, options, all ? Formula::Scope{} : Formula::Scope{3, 1, 4});
        EXPECT_LE(widest(result), 0.08);
        misses += truth.inside(result) ? 0 : 1;
        trials += result.guarantee == "probable" ? 1 : 0;
        draws_from_samples += result.counters.contains(GetParam() + ".samples") ? 1 : 0;
      });
    }
    EXPECT_GT(trials, 70);
    EXPECT_EQ(draws_from_samples, all ? trials : 0);
    expect_coverage(misses, trials, 0.3);
  }
}

TEST_P(ProbableMarginals, AreRightToThreeDigitsThroughTheRareBranch) {
  const Truth truth(chain_of_four());
  Options options = truth.options(GetParam());
  options.epsilon = 0.002;
  const Marginals result = marginals(truth.formula, options, {3, 5});
  EXPECT_TRUE(truth.inside(result));
  EXPECT_GT(result.marginals[0].lower[1], 0.55);
  EXPECT_GT(result.counters.at(GetParam() + (GetParam() == "repair" ? ".coins" : ".overflows")),
            10'000);
}

TEST_P(ProbableMarginals, DependOnNeitherThreadsNorEarlierQuestions) {
  const Formula formula = generate_regular(2000, 12, 3, 1);
  Options options = seeded(GetParam());
  Inference inference(formula, options);
  inference.marginals({5, 6, 7});
  options.backend = "serial";
  const Marginals asked_later = inference.marginals({7, 1999, 7});
  const Marginals asked_first = marginals(formula, options, {1999, 7});
  EXPECT_EQ(asked_later.marginals[0].lower, asked_first.marginals[1].lower);
  EXPECT_EQ(asked_later.marginals[1].upper, asked_first.marginals[0].upper);
  EXPECT_EQ(asked_later.marginals[2].variable, 7);
}

INSTANTIATE_TEST_SUITE_P(All, ProbableMarginals, ::testing::Values("repair", "recursive"));

TEST(ProbableMarginal, ComesThroughTheOracleToo) {
  const Truth truth(Spec{9, {{1, 2, 3, 4}, {4, 5, 6, 7}, {-7, 8, 9, 1}}});
  Options options = truth.options("auto");
  options.oracle = "monte-carlo";
  const Marginals result = marginals(truth.formula, options, {1});
  EXPECT_TRUE(truth.inside(result));
  EXPECT_LE(widest(result), 0.02);
  EXPECT_EQ(result.methods, std::vector<std::string>{"recursive"});
}

TEST(EveryMethod, ReachesItsEpsilonOnAChainOfThree) {
  const Spec spec = chain_of_three();
  // Brute force would take too long, and the compiler is tested against it elsewhere.
  const Compiled exact(spec.formula());
  const auto built = [](const std::string& method) {
    return build_info().clp || !method.starts_with("lp");
  };
  for (const char* method : {"coin", "decay", "anneal", "tree", "lp", "lp-variable"}) {
    if (!built(method)) continue;
    Options options = seeded(method);
    options.epsilon = 0.005;
    const Count result = count(spec.formula(), options);
    EXPECT_LE(widest(result), 2 * std::log(1.005)) << method;
    EXPECT_LE(std::abs(result.log10 - exact.count().log10), widest(result) / 2 / std::log(10.0))
        << method;
  }
  for (const char* method : {"recursive", "repair", "tree", "decay", "lp-variable"}) {
    if (!built(method)) continue;
    Options options = seeded(method);
    options.epsilon = 0.002;
    const Marginal found = marginals(spec.formula(), options, {13}).marginals[0];
    const double truth = exact.marginals({}, {13}).marginals[0].probabilities[1];
    EXPECT_LE(found.upper[1] - found.lower[1], 0.004) << method;
    EXPECT_TRUE(found.lower[1] <= truth && truth <= found.upper[1]) << method;
  }
}

}  // namespace
}  // namespace lovasz::testing
