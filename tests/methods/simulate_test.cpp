#include "methods/simulate/simulate.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/netlists.hpp"
#include "tests/support/truth.hpp"

namespace lovasz::testing {
namespace {

/// In turn: plain, with weights on inputs and gates, projected, and both.
Spec varied_netlist(exec::Random& random, int round) {
  Spec spec = round % 8 < 6 ? random_netlist(random, 6, 7) : random_mix(random, 11);
  for (int v = 1; round % 2 == 1 && v <= spec.variables; v += between(random, 1, 3))
    spec.weights[v] = {between(random, 1, 4), between(random, 1, 4)};
  if (round % 4 < 2) return spec;
  spec.projection.emplace();
  for (int v = 1; v <= spec.variables; v += between(random, 1, 3))
    spec.projection->push_back(static_cast<std::uint32_t>(v));
  return spec;
}

TEST(Simulate, IsExactWithWeightsAndProjections) {
  exec::Random random({15});
  exec::Counters work;
  for (int round = 0; round < 64; ++round) {
    const Spec spec = varied_netlist(random, round);
    const Weights truth = spec.solutions();
    if (truth.empty()) {
      EXPECT_THROW(Sampler(spec.formula(), seeded("simulate")), Unsatisfiable);
      EXPECT_FALSE(count(spec.formula(), seeded("simulate")).satisfiable);
    }
    if (total(truth) == 0) continue;
    Sampler sampler(spec.formula(), seeded("simulate"));
    EXPECT_TRUE(follows(sampler, 20'000, truth)) << round;
    EXPECT_EQ(sampler.report().guarantee, "exact");
    for (const auto& [name, count] : sampler.report().counters) work[name] += count;
  }
  EXPECT_GT(work["simulate.gates"], 100);
  EXPECT_GT(work["simulate.undefined_variables"], 30);
  EXPECT_GT(work["simulate.solver_calls"], 1000);
}

TEST(Simulate, ExtendsEachProjectedSampleToASolution) {
  exec::Random random({16});
  for (int round = 0; round < 40; ++round) {
    const Spec spec = round == 0 ? with_hidden_search() : varied_netlist(random, 2 + round % 2 * 4);
    if (total(spec.solutions()) == 0) continue;
    Options options = seeded("simulate");
    options.all_variables = true;
    Sampler sampler(spec.formula(), options);
    Histogram shown;
    for (const std::uint64_t pattern : patterns(sampler, 3000)) {
      ASSERT_TRUE(spec.holds(pattern)) << round;
      std::uint64_t projected = 0;
      for (std::size_t i = 0; const std::uint32_t v : spec.shown())
        projected |= (pattern >> (v - 1) & 1) << i++;
      ++shown[projected];
    }
    EXPECT_TRUE(follows(shown, spec.solutions())) << round;
  }
}

TEST(Simulate, SolvesASumForItsInputs) {
  // x + y = z modulo 8, in AND gates alone, so that no order of the variables shows the XORs.
  Spec spec{9};
  spec.projection = {1, 2, 3, 4, 5, 6, 7, 8, 9};
  spec.weights = {{7, {1, 2}}};
  const auto either = [&](int a, int b) { return -add_and(spec, -a, -b); };
  const auto differ = [&](int a, int b) {
    const int only_a = add_and(spec, a, -b);
    return either(only_a, add_and(spec, -a, b));
  };
  for (int x = 1, carry = 0; x <= 3; ++x) {
    const int half = differ(x, x + 3);
    const int wrong = differ(half, carry == 0 ? x + 6 : differ(x + 6, carry));
    spec.clauses.push_back({-wrong});
    const int both = add_and(spec, x, x + 3);
    carry = carry == 0 ? both : either(both, add_and(spec, half, carry));
  }
  Weights truth;
  for (std::uint64_t xy = 0; xy < 64; ++xy) {
    const std::uint64_t z = (xy + xy / 8) % 8;
    truth[xy | z << 6] = 1 + z % 2;
  }
  const exec::Context context(seeded());
  const auto simulation = methods::prepare_simulation(spec.problem(), {}, context).finish();
  EXPECT_GT(simulation->counters.at("simulate.solved_inputs"), 0);
  EXPECT_TRUE(follows(
      histogram(100'000, methods::simulation_sampler(simulation).method, spec.problem(), context),
      truth));
  EXPECT_NEAR(count(spec.formula(), seeded("simulate")).log10, std::log10(96), 0.05);
}

TEST(Simulate, DrawsRareAndIndependentChecksApart) {
  // Two checks that each accept 2 of 2^13 inputs, and that only an unchecked gate joins.
  Spec both{26};
  std::vector<int> outputs;
  for (const int first : {1, 14}) {
    int all = first;
    int none = -first;
    for (int v = first + 1; v < first + 13; ++v) {
      all = add_and(both, all, v);
      none = add_and(both, none, -v);
    }
    both.clauses.push_back({all, none});
    outputs.push_back(all);
  }
  add_xor(both, outputs[0], outputs[1]);
  both.projection.emplace();
  for (std::uint32_t v = 1; v <= 26; ++v) both.projection->push_back(v);
  Sampler sampler(both.formula(), seeded("simulate"));
  constexpr std::uint64_t kHalf = (1 << 13) - 1;
  EXPECT_TRUE(
      follows(sampler, 4000, {{0, 1}, {kHalf, 1}, {kHalf << 13, 1}, {kHalf << 13 | kHalf, 1}}));
  EXPECT_EQ(sampler.report().counters["simulate.groups"], 2);
}

TEST(Simulate, IsExactOnLargerDomains) {
  exec::Random random({17});
  for (int round = 0; round < 16; ++round) {
    Csp csp({{0, 1, 2}, {0, 1}, {3, 5, 7}}, {{3, 1, 2}, {1, 2}, {1, 1, 1}});
    csp.add_random(random, static_cast<Csp::Kind>(round % Csp::kKinds), 3);
    if (total(csp.solutions()) == 0) continue;
    Sampler sampler(csp.formula(), seeded("simulate"));
    EXPECT_TRUE(follows(csp.drawn(sampler, 10'000), csp.solutions())) << round;
  }
}

/// Whether the samples follow the target, or else own up to abandoned trials.
bool is_honest(const Spec& spec, std::uint64_t solver_budget, methods::SimulateSteps steps) {
  const exec::Context context(seeded());
  const auto simulation =
      methods::prepare_simulation(spec.problem(), {solver_budget}, context, steps).finish();
  exec::Counters work;
  const Histogram seen = histogram(20'000, methods::simulation_sampler(simulation).method,
                                   spec.problem(), context, &work);
  return work[methods::kAbandoned] != 0 || follows(seen, spec.solutions());
}

TEST(Simulate, WouldBeBiasedIfATimeoutWereARejection) {
  constexpr std::uint64_t kAmple = 1'000'000'000;
  EXPECT_TRUE(is_honest(with_hidden_search(), kAmple, {.abandon = false}));
  EXPECT_TRUE(is_honest(with_hidden_search(), 0, {}));
  EXPECT_FALSE(is_honest(with_hidden_search(), 0, {.abandon = false}));
}

TEST(Simulate, WouldBeBiasedWithoutTheWeightsOfGates) {
  Spec spec{2};
  spec.weights[add_and(spec, 1, 2)] = {1, 3};
  EXPECT_TRUE(is_honest(spec, 0, {}));
  EXPECT_FALSE(is_honest(spec, 0, {.weigh_gates = false}));
}

TEST(Simulate, ItsIntervalsCoverAsOftenAsTheyClaim) {
  exec::Random random({18});
  int runs = 0;
  int count_misses = 0;
  int marginal_misses = 0;
  for (int round = 0; round < 160; ++round) {
    const Spec spec = varied_netlist(random, round);
    const Weights truth = spec.solutions();
    if (total(truth) == 0) continue;
    Options options = seeded("simulate", random.bits());
    options.epsilon = 0.05;
    options.delta = 0.1;
    const Count found = count(spec.formula(), options);
    const double log10 = std::log10(total(truth).get_d());
    EXPECT_LE(widest(found), 2 * std::log(1.05));
    EXPECT_NEAR(found.log10, log10, 0.05) << round;
    count_misses += found.log10_lower > log10 + 1e-12 || found.log10_upper < log10 - 1e-12 ? 1 : 0;
    bool inside = true;
    for (std::size_t i = 0; const Marginal& one : marginals(spec.formula(), options).marginals) {
      const double share = marginal(truth, i++).get_d();
      inside = inside && one.lower[1] <= share + 1e-12 && share - 1e-12 <= one.upper[1];
    }
    marginal_misses += inside ? 0 : 1;
    ++runs;
  }
  EXPECT_GT(runs, 100);
  EXPECT_LE(count_misses, runs / 10);
  EXPECT_LE(marginal_misses, runs / 10);
}

}  // namespace
}  // namespace lovasz::testing
