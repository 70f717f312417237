#include "methods/lp/program.hpp"
#include "tests/support/optional.hpp"
#include "tests/support/truth.hpp"

namespace lovasz::testing {
namespace {

class Certain : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    if (GetParam().starts_with("lp") && !build_info().clp) return skip_for_want_of("CLP");
  }

  /// Tests one formula at growing depths. Returns the last width over the first.
  template <class Ask>
  double deepen(const Truth& truth, const Ask& ask) {
    Options options = truth.options(GetParam());
    std::vector<double> widths;
    for (const std::uint32_t depth : {0, 1, 3}) {
      options.depth = depth;
      const auto result = ask(options);
      EXPECT_TRUE(truth.inside(result)) << "at depth " << depth;
      EXPECT_NE(result.guarantee, "probable");
      widths.push_back(widest(result) + 1e-9);
      for (const auto& [name, times] : result.counters)
        counters[name.substr(name.find('.') + 1)] += times;
    }
    EXPECT_TRUE(std::ranges::is_sorted(widths, std::greater{}));
    return widths.back() / widths.front();
  }

  std::map<std::string, std::uint64_t> counters;
};

TEST_P(Certain, HoldsTheTruthAndNarrowsOnRandomFormulas) {
  exec::Random random({61});
  std::array<int, 4> answered{};
  int halved = 0;
  for (int round = 0; round < 280; ++round) {
    SCOPED_TRACE(round);
    const Truth truth = Truth::random(random, round);
    const auto why = exec::refusal([&] {
      const double gain = deepen(truth, [&](const Options& o) { return count(truth.formula, o); });
      halved += gain < 0.5 ? 1 : 0;
      ++answered[round % 4];
      if (GetParam() == "lp") return;
      deepen(truth, [&](const Options& o) { return marginals(truth.formula, o, {1, 3}); });
    });
    EXPECT_NE(why.value_or("certificate").find("certificate"), std::string::npos) << *why;
  }
  for (const int formulas : answered) EXPECT_GT(formulas, 20);
  EXPECT_GT(halved, 120);
  EXPECT_GT(counters["truncated_leaves"], 1000);
  EXPECT_EQ(counters["lp_solves"] > 100, GetParam().starts_with("lp"));
  EXPECT_EQ(counters["overflow_constraints"] > 1000, GetParam() == "lp");
  EXPECT_EQ(counters["subtree_tasks"] > 100, GetParam() == "tree");
}

TEST_P(Certain, ConvergesToTheTruth) {
  // Three literals leave lp-variable no room to freeze, while tree does without.
  const Truth truth(GetParam() == "lp-variable"
                        ? Spec{10, {{1, 2, 3, 4}, {4, 5, 6, 7}, {-7, 8, 9, 10}}}
                        : chain_of_four());
  Options options = truth.options(GetParam());
  options.epsilon = 1e-6;
  const Count result = count(truth.formula, options);
  EXPECT_TRUE(truth.inside(result));
  EXPECT_LE(widest(result), 2e-6);
  EXPECT_EQ(result.guarantee, "certified");
  EXPECT_EQ(result.methods, std::vector{GetParam()});
}

TEST_P(Certain, AgreesWithTheCompilerOnALongRing) {
  exec::Random random({62});
  Formula ring(600);
  for (int start = 0; start < 600; start += 5) {
    std::vector<int> clause;
    for (int i = 0; i < 7; ++i)
      clause.push_back(((start + i) % 600 + 1) * (random.flip(0.5) ? 1 : -1));
    ring.add_clause(clause);
  }
  Options options = seeded(GetParam());
  options.epsilon = 0.05;
  const Count result = count(ring, options);
  const double truth = count(ring, seeded("compiled")).log10;
  EXPECT_TRUE(result.log10_lower <= truth && truth <= result.log10_upper);
  EXPECT_LE(widest(result), 0.1);
  EXPECT_GT(result.counters.at(GetParam() + ".truncated_leaves"), 100);
}

TEST_P(Certain, GivesTheSameDigitsOnEveryBackEnd) {
  const Formula formula = generate_regular(60, 6, 2, 1);
  Options options = seeded(GetParam());
  options.depth = 2;
  const Count reference = count(formula, options);
  for (const std::string& backend : build_info().backends) {
    options.backend = backend;
    options.threads = 3;
    ++*options.seed;
    const Count again = count(formula, options);
    EXPECT_EQ(again.log10_lower, reference.log10_lower) << backend;
    EXPECT_EQ(again.log10_upper, reference.log10_upper) << backend;
    EXPECT_EQ(again.counters, reference.counters) << backend;
  }
}

TEST_P(Certain, KeepsItsBestIntervalWhenTheBudgetEnds) {
  Options options = seeded(GetParam());
  options.epsilon = 1e-7;
  options.effort = 5e-4;
  std::vector<double> widths;
  for (const unsigned threads : {1, 3}) {
    options.threads = threads;
    try {
      count(generate_regular(60, 6, GetParam() == "decay" ? 3 : 2, 1), options);
    } catch (const Unfinished<Count>& stop) {
      EXPECT_NE(std::string(stop.what()).find("budget"), std::string::npos);
      widths.push_back(widest(stop.best()));
    }
  }
  ASSERT_EQ(widths.size(), 2);
  EXPECT_EQ(widths[0], widths[1]);
  EXPECT_LT(widths[0], 2);
}

INSTANTIATE_TEST_SUITE_P(All, Certain, ::testing::Values("decay", "tree", "lp", "lp-variable"));

TEST(Tree, ThePapersGuideGivesATrueIntervalOrSaysThatItIsTooLarge) {
  Options options = seeded("tree");
  options.guide = "paper";
  options.depth = 1;
  // The default sets variable 1 for the sake of its likelier clause, and F for that of the other.
  const Truth truth(Spec{14, {{1, 2, 3, 4}, {-1, 5, 6, 7, 8}, {7, 9, 10, 11}, {8, 12, 13, 14}}});
  const Count by_paper = count(truth.formula, options);
  EXPECT_TRUE(truth.inside(by_paper));
  Options plain = options;
  plain.guide = "violations";
  EXPECT_NE(by_paper.log10_upper, count(truth.formula, plain).log10_upper);
  options.effort = 0.01;
  EXPECT_THROW(count(generate_regular(200, 10, 2, 1), options), OutOfReach);
}

TEST(LinearProgram, NoMultipliersCanMakeItsBoundFalse) {
  // The least x is 1/2.
  methods::LinearProgram program;
  const auto x = program.add_column({0, 2});
  const auto y = program.add_column({0, 1});
  program.add_row({{x, 1}, {y, 1}}, {1.5, methods::kInfinity});
  program.add_row({{x, 1}, {y, -1}}, {-3, 3});
  EXPECT_NEAR(program.verified_bound(x, 1, std::array{1.0, 0.0}), 0.5, 1e-9);
  exec::Random random({63});
  for (int round = 0; round < 1000; ++round) {
    const std::array multipliers{4 * random.uniform() - 2, round % 2 * (random.uniform() - 0.5)};
    ASSERT_LE(program.verified_bound(x, 1, multipliers), 0.5);
  }
  EXPECT_LE(program.verified_bound(x, 1, std::array{std::nan(""), methods::kInfinity}), 0.5);
}

TEST(Interval, RoundsOutward) {
  exec::Random random({64});
  for (int round = 0; round < 2000; ++round) {
    const double a = std::ldexp(random.uniform(), -between(random, 0, 600));
    const double b = std::ldexp(random.uniform(), -between(random, 0, 600));
    const methods::Interval x{a, a};
    const methods::Interval y{b, b};
    const mpq_class p(a);
    const mpq_class q(b);
    for (const auto& [found, truth] :
         std::initializer_list<std::pair<methods::Interval, mpq_class>>{
             {x + y, p + q},
             {x * y, p * q},
             {x / y, p / q},
             {x.complement(), 1 - p},
             {methods::normalised(std::array{x, y})[0], p / (p + q)}}) {
      ASSERT_TRUE(found.lower <= truth && truth <= found.upper) << a << " " << b;
    }
  }
}

}  // namespace
}  // namespace lovasz::testing
