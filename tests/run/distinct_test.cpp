#include <gtest/gtest.h>

#include <set>

#include "run/distinct.hpp"
#include "run/enumeration.hpp"
#include "tests/support/listing.hpp"

namespace lovasz::testing {
namespace {

Options distinct(std::uint64_t seed) {
  Options options = seeded("auto", seed);
  options.distinct = true;
  options.threads = 1;
  return options;
}

/// The law of the first `draws` draws without replacement, with eight bits for each.
Weights orders(const Weights& left, int draws) {
  if (draws == 0) return {{0, 1}};
  Weights law;
  for (const std::uint64_t first : positive(left)) {
    Weights rest = left;
    rest.erase(first);
    for (const auto& [later, chance] : orders(rest, draws - 1))
      law[(later << 8) | first] = chance * left.at(first) / total(left);
  }
  return law;
}

std::uint64_t as_order(std::span<const std::uint64_t> draws) {
  return draws.empty() ? 0 : (as_order(draws.subspan(1)) << 8) | draws.front();
}

TEST(Distinct, GivesEverySolutionOnceAndEnds) {
  exec::Random random({81});
  for (int round = 0; round < 300 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const Spec spec = random_mix(random, between(random, 7, 13));
    const auto truth = positive(spec.solutions());
    if (truth.empty()) continue;
    Sampler sampler = round % 2 == 0 ? Sampler(spec.formula(), distinct(round))
                                     : Compiled(spec.formula(), distinct(round)).sampler();
    EXPECT_EQ(sorted(up_to(truth.size() + 1, sampler)), truth);
    EXPECT_TRUE(sampler.ended());
    EXPECT_EQ(sampler.report().guarantee, "exact");

    const Csp csp = small_csp(random);
    const auto values = positive(csp.solutions());
    if (values.empty()) continue;
    Sampler general(csp.formula(), distinct(round));
    EXPECT_EQ(sorted(up_to(values.size() + 1, general, &csp)), values);
  }
}

// One solution is so heavy that most orders come from the list of what is left.
TEST(Distinct, WholeOrdersFollowTheTarget) {
  for (const int heavy : {1, 60}) {
    const Spec spec{3, {{1, 2}, {1, 3}}, {}, {{1, {heavy * heavy, 1}}, {2, {1, 2}}, {3, {3, 1}}}};
    const Formula formula = spec.formula();
    Histogram seen;
    int from_the_list = 0;
    for (int seed = 0; seed < 20000; ++seed) {
      Sampler sampler(formula, distinct(seed));
      ++seen[as_order(up_to(5, sampler))];
      from_the_list += sampler.report().counters.at("distinct.repeats") == 66 ? 1 : 0;
    }
    // The independent draws end at 66 repeats only if they have found one solution.
    EXPECT_TRUE(heavy == 1 || from_the_list > 15000) << from_the_list;
    Spec wrong = spec;
    wrong.weights[2] = {2, 3};
    EXPECT_GT(chi_square_z(seen, orders(wrong.solutions(), 5)), kTolerance);
    EXPECT_LT(chi_square_z(seen, orders(spec.solutions(), 5)), kTolerance);
  }
}

class WeightedOrder : public ::testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(OfACircuitOrAList, WeightedOrder, ::testing::Bool());

TEST_P(WeightedOrder, FollowsTheTarget) {
  const Spec spec{4, {{1, 2}, {-2, -3}}, {}, {{1, {4, 1}}, {2, {1, 2}}, {4, {1, 3}}}};
  const exec::Context context(seeded());
  run::Factors factors = run::factor(spec.problem(), context);
  if (GetParam()) {
    const run::Factors::Circuit part = std::exchange(factors.circuits, {}).at(0);
    factors.lists = {{{part.compilation->problem, part.variables},
                      {{1, 0, 0}, {1, 0, 1}, {0, 1, 0}, {1, 1, 0}}}};
  }
  Histogram seen;
  for (std::uint64_t seed = 0; seed < 60000; ++seed) {
    std::array<std::uint8_t, 4> rows{};
    run::weighted_order(factors, exec::Random({seed}), context)->draw({0, 4, 1}, rows.data());
    ++seen[as_order(std::vector<std::uint64_t>(rows.begin(), rows.end()))];
  }
  EXPECT_LT(chi_square_z(seen, orders(spec.solutions(), 4)), kTolerance);
  EXPECT_GT(chi_square_z(seen, orders(Spec{4, spec.clauses}.solutions(), 4)), kTolerance);
}

TEST(Distinct, ReachesSolutionsTooUnlikelyForADouble) {
  Formula formula(60);
  for (std::uint32_t v = 1; v <= 60; ++v) formula.set_weights(v, "1", "1e-400");
  Sampler sampler(formula, distinct(1));
  const auto drawn = up_to(1 + 60 + 1770 + 100, sampler);
  EXPECT_EQ(std::set(drawn.begin(), drawn.end()).size(), 1931);
  EXPECT_TRUE(std::ranges::is_sorted(drawn, {}, [](auto bits) { return std::popcount(bits); }));
  EXPECT_EQ(std::popcount(drawn[1830]), 2);
}

TEST(Distinct, ASampleDependsOnNeitherTheCallsNorTheThreads) {
  for (const char* weight : {"1", "1/50"}) {
    Formula formula(13);
    formula.add_clause({1, 2, 3});
    for (std::uint32_t v = 1; v <= 13; ++v) formula.set_weights(v, "1", weight);
    Sampler whole(formula, distinct(2));
    const auto all = up_to(9000, whole);
    ASSERT_EQ(all.size(), 7168);
    Options options = distinct(2);
    options.threads = 3;
    Sampler pieces(formula, options);
    for (const std::uint64_t first : {0, 1, 700, 7000, 3000}) {
      pieces.seek(first);
      EXPECT_TRUE(std::ranges::equal(up_to(100, pieces), std::span(all).subspan(first, 100)));
    }
  }
}

TEST(Distinct, LongRowsThatDifferOnlyInHiddenVariablesAreRepeats) {
  Options options = distinct(3);
  options.all_variables = true;
  Sampler sampler(parse("p cnf 300 1 | c p show 1 150 300 0 | 1 2 0"), options);
  bytes_of(sampler, 100, SampleFormat::kPacked);
  EXPECT_EQ(sampler.position(), 8);
}

/// Up to `count` distinct samples of at most 64 bits, for which only the SAT solver lists the rest.
std::vector<std::uint64_t> without_a_circuit(const Spec& spec, std::uint64_t count) {
  Options options = distinct(5);
  options.effort = 1e-4;
  const exec::Context context(options);
  const auto factors = [&] { return run::factor(spec.problem(), exec::Context(seeded("cdcl"))); };
  const run::SequencePtr sequence = run::samples(
      run::plan_samples(spec.problem(), exec::Context(seeded()), run::Planner::Use::kOnce), factors,
      context);
  std::vector<std::uint64_t> rows;
  while (rows.size() < count && sequence->prepare(rows.size(), 1) != 0) {
    const run::Tasks::Range next{rows.size(), 1, 1};
    sequence->draw(next, reinterpret_cast<std::uint8_t*>(&rows.emplace_back()));
  }
  return rows;
}

TEST(Distinct, TheSolverListsAFewUnlikelySolutionsAndRefusesMany) {
  Spec spec{8, {{-1, -2}, {-2, -3}}};
  for (int v = 1; v <= 8; ++v) spec.weights[v] = {1'000'000, 1};
  EXPECT_EQ(sorted(without_a_circuit(spec, 1000)), positive(spec.solutions()));
  while (spec.variables < 30) spec.weights[++spec.variables] = {1'000'000, 1};
  try {
    without_a_circuit(spec, 1000);
    ADD_FAILURE();
  } catch (const OutOfReach& refusal) {
    EXPECT_TRUE(std::string(refusal.what()).starts_with("--distinct has found")) << refusal.what();
  }
}

TEST(Distinct, RefusesDrawsWithABoundedError) {
  Options options = distinct(4);
  options.method = "lp";
  EXPECT_THROW(Sampler(generate_regular(240, 12, 2, 1), options), OutOfReach);
}

}  // namespace
}  // namespace lovasz::testing
