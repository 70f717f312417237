#include "methods/ppsz/ppsz.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "api/access.hpp"
#include "tests/support/csp.hpp"

namespace lovasz::testing {
namespace {

using methods::PlausibleValues;
using model::Pin;
using model::Var;
using Forbidden = std::vector<std::vector<Pin>>;

Formula forbidding(const std::vector<int>& sizes, const Forbidden& tuples) {
  Formula formula(sizes.size());
  for (std::uint32_t v = 0; v < sizes.size(); ++v) formula.set_domain_size(v + 1, sizes[v]);
  for (const auto& tuple : tuples) {
    Formula::Scope scope;
    Formula::Tuple values;
    for (const Pin pin : tuple) {
      scope.push_back(pin.var + 1);
      values.push_back(pin.value);
    }
    formula.add_forbidden_tuple(scope, values);
  }
  return formula;
}

struct Bench {
  Bench(const Formula& formula, std::uint32_t strength)
      : nogoods(*FormulaAccess::problem(formula), control), state(nogoods, strength, meter) {}

  Control control;
  exec::Meter meter{control};
  methods::Nogoods nogoods;
  PlausibleValues state;
};

/// Definition 2 to the letter: whether some `strength` tuples leave no assignment with these
/// values.
bool implied(const std::vector<int>& sizes, const Forbidden& tuples, const std::vector<Pin>& given,
             int strength) {
  std::vector<unsigned> violations;
  std::vector<int> x(sizes.size());
  for (std::size_t carry = 0; carry < x.size();) {
    const auto has = [&](Pin pin) { return x[pin.var] == pin.value; };
    if (std::ranges::all_of(given, has)) {
      unsigned& mask = violations.emplace_back(0);
      for (std::size_t t = 0; t < tuples.size(); ++t)
        mask |= (std::ranges::all_of(tuples[t], has) ? 1U : 0U) << t;
    }
    for (carry = 0; carry < x.size() && ++x[carry] == sizes[carry]; ++carry) x[carry] = 0;
  }
  for (unsigned subset = 0; subset < 1U << tuples.size(); ++subset) {
    const auto hit = [&](unsigned mask) { return (mask & subset) != 0; };
    if (std::popcount(subset) <= strength && std::ranges::all_of(violations, hit)) return true;
  }
  return false;
}

Forbidden random_tuples(exec::Random& random, const std::vector<int>& sizes, int count) {
  Forbidden tuples(count);
  for (auto& tuple : tuples) {
    for (const int literal : random_clause(random, static_cast<int>(sizes.size()),
                                           random.flip(0.1) ? 1 : between(random, 2, 3))) {
      const auto v = static_cast<Var>(std::abs(literal) - 1);
      tuple.push_back({v, between(random, 0, sizes[v] - 1)});
    }
  }
  return tuples;
}

TEST(PlausibleValues, AgreesWithTheDefinitionAfterEveryAssignment) {
  exec::Random random({61});
  std::map<int, int> needed;
  for (int round = 0; round < 3000; ++round) {
    std::vector<int> sizes(between(random, 3, 5));
    for (int& size : sizes) size = random.flip(0.75) ? 2 : 3;
    const Forbidden tuples = random_tuples(random, sizes, between(random, 6, 11));
    const int strength = round % 6 + 1;
    Bench bench(forbidding(sizes, tuples), strength);
    std::vector<Pin> given;
    for (Var next = 0; next < sizes.size(); ++next) {
      for (Var v = next; v < sizes.size(); ++v) {
        for (int a = 0; a < sizes[v]; ++a) {
          given.push_back({v, a});
          const bool out = implied(sizes, tuples, given, strength);
          ASSERT_EQ(bench.state.plausible({v, a}), !out) << round;
          if (out && !implied(sizes, tuples, given, strength - 1)) ++needed[strength];
          given.pop_back();
        }
      }
      bench.state.assign(given.emplace_back(Pin{next, between(random, 0, sizes[next] - 1)}));
    }
  }
  for (int strength = 1; strength <= 5; ++strength) EXPECT_GT(needed[strength], 10) << strength;
}

TEST(Ppsz, ImpatienceRulesOutTheColourOfThePapersExample) {
  enum Name : std::uint8_t { kR, kS, kU, kV, kX, kZ, kY, kE, kW, kA, kB, kCount };
  // The paper's colours 1, 2 and 3 are 0, 1 and 2.
  const Formula formula = forbidding(std::vector(kCount, 3), {{{kX, 0}, {kY, 2}, {kZ, 2}},
                                                              {{kY, 0}, {kU, 2}, {kV, 2}},
                                                              {{kY, 1}, {kA, 2}, {kB, 2}},
                                                              {{kZ, 0}, {kE, 2}, {kW, 2}},
                                                              {{kZ, 1}, {kR, 2}, {kS, 2}}});
  for (const bool impatient : {false, true}) {
    methods::Placement placement;
    for (Var v = 0; v < kCount; ++v) {
      placement.order.push_back(v);
      placement.eligible.push_back(impatient && v <= kY);
    }
    Bench bench(formula, 3);
    std::optional<bool> plausible;
    EXPECT_TRUE(methods::ppsz_trial(bench.state, placement, false, [&](Var v) {
      if (v == kX) plausible = bench.state.plausible({kX, 0});
      return 2;
    }));
    EXPECT_EQ(plausible, !impatient);
  }
}

TEST(Ppsz, SucceedsAsOftenAsLemmaSixSays) {
  const std::vector<int> sizes(4, 3);
  // The instance of a seed follows CaDiCaL's answers, and the brute force needs a small one.
  Formula formula = generate_planted(4, 2, 3, 0, 2);
  for (std::uint64_t seed = 3; formula.constraints() > 20; ++seed) {
    formula = generate_planted(4, 2, 3, 0, seed);
  }
  ASSERT_EQ(count(formula).value, "1");
  const std::vector<std::int32_t> solution = solve(formula).values;
  Bench bench(formula, 1);
  Forbidden tuples;
  for (std::uint32_t t = 0; t < bench.nogoods.tuples.size(); ++t) {
    tuples.emplace_back(bench.nogoods.tuples[t].begin(), bench.nogoods.tuples[t].end());
  }
  ASSERT_LE(tuples.size(), 20);

  double expected = 0;
  std::vector<Var> order{0, 1, 2, 3};
  do {
    double product = 1;
    std::vector<Pin> given;
    for (const Var v : order) {
      int plausible = 0;
      given.push_back({v, 0});
      for (int& a = given.back().value; a < 3; ++a)
        plausible += implied(sizes, tuples, given, 1) ? 0 : 1;
      given.back().value = solution[v];
      product /= plausible;
    }
    expected += product / 24;
  } while (std::ranges::next_permutation(order).found);

  Options options = seeded("ppsz");
  options.strength = 1;
  options.rule_of_one = false;
  options.trials = 200'000;
  const Solution plain = solve(formula, options);
  ASSERT_EQ(plain.trials, options.trials);
  EXPECT_LT(binomial_z(plain.successes, plain.trials, expected), kTolerance);
  options.rule_of_one = true;
  EXPECT_GT(binomial_z(solve(formula, options).successes, options.trials, expected),
            2 * kTolerance);
}

TEST(Ppsz, EligibilityFollowsThetaAndZeta) {
  exec::Random random({62});
  const methods::Placement placement = methods::draw_placement(100'000, 0.3, random);
  const auto eligible = [&](Var v) { return static_cast<bool>(placement.eligible[v]); };
  EXPECT_LT(binomial_z(std::ranges::count_if(placement.order, eligible), 100'000, 0.3 * 0.4150375),
            kTolerance);
  EXPECT_TRUE(std::none_of(placement.order.begin() + 31'000, placement.order.end(), eligible));
}

class Solver : public ::testing::TestWithParam<std::string> {};

TEST_P(Solver, FindsASolutionOrSaysNoMoreThanItKnows) {
  exec::Random random({63});
  int solved = 0;
  int unknown = 0;
  for (int round = 0; round < 300; ++round) {
    Csp csp = Csp::random(random, 6);
    for (int i = between(random, 0, 4); i > 0; --i) {
      csp.add_random(random, static_cast<Csp::Kind>(random.below(Csp::kKinds)),
                     between(random, 2, 4));
    }
    Options options = seeded(GetParam(), round);
    options.assumptions = {{1, csp.domains()[0].back()}};
    const Weights truth = csp.solutions(options.assumptions);
    options.effort = truth.empty() ? 2e-5 : 1;
    try {
      EXPECT_TRUE(truth.contains(csp.pattern(solve(csp.formula(), options).values)));
      ++solved;
    } catch (const Unsatisfiable&) {
      EXPECT_TRUE(truth.empty());
    } catch (const OutOfReach&) {
      EXPECT_TRUE(truth.empty());
      ++unknown;
    }
  }
  EXPECT_GT(solved, 100);
  EXPECT_EQ(unknown == 0, GetParam() == "cdcl" || GetParam() == "auto");
}

TEST_P(Solver, HasTheSameWinnerOnEveryBackEnd) {
  const Formula formula = generate_random(40, 3, 150, 1);
  const Solution reference = solve(formula, seeded(GetParam()));
  for (const std::string& backend : build_info().backends) {
    Options options = seeded(GetParam());
    options.backend = backend;
    options.threads = 3;
    const Solution found = solve(formula, options);
    EXPECT_EQ(found.values, reference.values);
    EXPECT_EQ(found.trials, reference.trials);
  }
}

INSTANTIATE_TEST_SUITE_P(All, Solver,
                         ::testing::Values("auto", "cdcl", "moser-tardos", "ppsz",
                                           "impatient-ppsz"));

TEST(Ppsz, SolvesRandomThreeCnfAtTheThreshold) {
  int satisfiable = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const Formula formula = generate_random(100, 3, 430, seed);
    if (!count(formula).satisfiable) continue;
    ++satisfiable;
    for (const char* method : {"ppsz", "impatient-ppsz"})
      EXPECT_EQ(solve(formula, seeded(method)).values.size(), 100);
  }
  EXPECT_GE(satisfiable, 2);
}

}  // namespace
}  // namespace lovasz::testing
