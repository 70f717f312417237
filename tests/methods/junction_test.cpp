#include "methods/junction/junction.hpp"

#include <gtest/gtest.h>

#include "api/access.hpp"
#include "kernels/target.hpp"
#include "model/rational.hpp"
#include "tests/support/networks.hpp"

namespace lovasz::testing {
namespace {

/// Calls add(u, v) for the edges of a square grid, whose vertices count from 1.
void for_each_grid_edge(std::uint32_t side,
                        const std::function<void(std::uint32_t, std::uint32_t)>& add) {
  for (std::uint32_t v = 0; v < side * side; ++v) {
    if (v % side != 0) add(v, v + 1);
    if (v >= side) add(v + 1 - side, v + 1);
  }
}

Formula spin_glass(std::uint32_t side, double strength) {
  exec::Random random({side});
  Formula grid(side * side);
  for_each_grid_edge(side, [&](std::uint32_t u, std::uint32_t v) {
    std::vector<double> table(4);
    for (double& entry : table) entry = std::exp(strength * (2 * random.uniform() - 1));
    grid.add_factor({u, v}, table);
  });
  return grid;
}

Formula independent_sets_of_grid(std::uint32_t side) {
  Formula grid(side * side);
  for_each_grid_edge(side, [&](int u, int v) { grid.add_clause({-u, -v}); });
  return grid;
}

void expect_close(const Marginals& a, const Marginals& b) {
  ASSERT_EQ(a.marginals.size(), b.marginals.size());
  for (std::size_t i = 0; i < a.marginals.size(); ++i) {
    for (std::size_t value = 0; value < a.marginals[i].probabilities.size(); ++value) {
      const double expected = b.marginals[i].probabilities[value];
      EXPECT_NEAR(a.marginals[i].probabilities[value], expected, 1e-10 * expected);
    }
  }
}

TEST(Junction, NetworksMatchBruteForce) {
  exec::Random random({71});
  int possible = 0;
  for (int round = 0; round < 200 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const Network network = round % 3 == 0 ? Network::bayesian(random, 7)
                                           : Network::random(random, 6, between(random, 1, 9));
    Options options = seeded("junction", round);
    if (random.flip(0.5)) options.assumptions = {{6, network.csp().domains()[5].back()}};
    const Weights truth = network.solutions(options.assumptions);
    const Count counted = count(network.formula(), options);
    EXPECT_EQ(counted.guarantee, "exact");
    EXPECT_TRUE(agrees(counted, truth));
    EXPECT_EQ(counted.satisfiable, !truth.empty());
    if (truth.empty()) {
      EXPECT_THROW(Sampler(network.formula(), options), Unsatisfiable);
      EXPECT_THROW(marginals(network.formula(), options), Unsatisfiable);
      continue;
    }
    ++possible;
    EXPECT_TRUE(agrees(marginals(network.formula(), options), truth));
    EXPECT_TRUE(agrees(marginals(network.formula(), options, {3, 1}), truth));
    Sampler sampler(network.formula(), options);
    EXPECT_LT(chi_square_z(network.csp().drawn(sampler, 10'000), truth), kTolerance + 0.7);
  }
  EXPECT_GT(possible, 120);
}

TEST(Junction, ATestWouldNoticeAFactorThatIsLeftOut) {
  exec::Random random({72});
  Network network = Network::bayesian(random, 7);
  Sampler sampler(network.formula(), seeded("junction"));
  network.add_random(random, {2, 5}, 0);
  EXPECT_GT(chi_square_z(network.csp().drawn(sampler, 10'000), network.solutions()),
            3 * kTolerance);
}

TEST(Junction, ConstraintsGetRationalAnswers) {
  exec::Random random({73});
  for (int round = 0; round < 200 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    Csp csp = Csp::random(random, 6);
    for (int i = between(random, 1, 5); i > 0; --i)
      csp.add_random(random, static_cast<Csp::Kind>(random.below(Csp::kKinds)),
                     between(random, 2, 4));
    const Weights truth = csp.solutions();
    const Count counted = count(csp.formula(), seeded("junction"));
    ASSERT_EQ(counted.value, total(truth).get_str());
    EXPECT_EQ(counted.satisfiable, !truth.empty());
    if (total(truth) == 0) continue;
    const Marginals expected = marginals(csp.formula(), seeded("compiled"));
    const Marginals found = marginals(csp.formula(), seeded("junction"));
    for (std::size_t i = 0; i < found.marginals.size(); ++i)
      EXPECT_EQ(found.marginals[i].fractions, expected.marginals[i].fractions);
  }
}

TEST(Junction, LongIntegersComeFromSeveralPrimes) {
  // Sequence A006506 of the OEIS.
  Formula grid = independent_sets_of_grid(12);
  EXPECT_EQ(count(grid, seeded("junction")).value, "162481813349792588536582997");
  grid = independent_sets_of_grid(6);
  for (std::uint32_t v = 1; v <= 36; ++v)
    grid.set_weights(v, "1/7", "0.1234567890123456" + std::to_string(v));
  EXPECT_EQ(count(grid, seeded("junction")).value, count(grid, seeded("compiled")).value);
  EXPECT_EQ(marginals(grid, seeded("junction")).marginals[14].fractions,
            marginals(grid, seeded("compiled")).marginals[14].fractions);
}

TEST(Junction, LargeTablesAgreeWithACircuit) {
  const Formula grid = spin_glass(10, 1);
  EXPECT_NEAR(count(grid, seeded("junction")).log10, count(grid, seeded("compiled")).log10, 1e-10);
  expect_close(marginals(grid, seeded("junction")), marginals(grid, seeded("compiled")));
}

TEST(Junction, SamplesFromLargeTablesHaveTheMarginals) {
  constexpr std::uint64_t kSamples = 20'000;
  const Formula grid = spin_glass(17, 1);
  const Marginals truth = marginals(grid, seeded("junction"));
  Labels values(kSamples * grid.variables());
  Sampler(grid, seeded("junction")).draw(kSamples, values);
  for (const Marginal& m : truth.marginals) {
    std::uint64_t ones = 0;
    for (std::size_t i = m.variable - 1; i < values.size(); i += grid.variables())
      ones += values[i];
    EXPECT_LT(std::abs(binomial_z(ones, kSamples, m.probabilities[1])), kTolerance + 0.7);
  }
}

TEST(Junction, SlicesChangeNoAnswer) {
  const Formula grid = spin_glass(13, 1);
  const Formula sets = independent_sets_of_grid(12);
  Options little = seeded("junction");
  little.memory = 100'000;
  const auto program_of = [&](const Formula& formula) {
    const exec::Context context(little);
    return methods::junction::make_plan(FormulaAccess::problem(formula), {}, {1e12}, context)
        .finish()
        .program(sizeof(double), context);
  };
  EXPECT_GT(program_of(grid)->tree.slices, 1);
  EXPECT_NEAR(count(grid, little).log10, count(grid, seeded("junction")).log10, 1e-10);
  little.memory = 1'000'000;
  expect_close(marginals(grid, little), marginals(grid, seeded("junction")));
  little.memory = 100'000;
  EXPECT_GT(program_of(sets)->tree.slices, 1);
  EXPECT_EQ(count(sets, little).value, "162481813349792588536582997");
}

TEST(Junction, SamplesOfSlicesAreExact) {
  exec::Random random({74});
  Network network(Csp(std::vector<Labels>(7, Labels{0, 1, 2})));
  for (std::uint32_t v = 1; v <= 7; ++v) {
    for (std::uint32_t u = 1; u < v; ++u) network.add_random(random, {u, v}, 0.1);
  }
  Options options = seeded("junction");
  options.memory = 12'000;
  const exec::Context context(options);
  const model::ProblemPtr problem = FormulaAccess::problem(network.formula());
  methods::junction::Job job{
      methods::junction::make_plan(problem, {.draws = true}, {1e12}, context).finish()};
  job.program = job.plan.program(sizeof(double), context);
  ASSERT_GT(job.program->tree.slices, 1);
  const methods::Candidate sampler = methods::junction::prepare_sampler(job, context).finish();
  // Rows have two bits for each variable.
  Weights truth;
  for (const auto& [pattern, weight] : network.solutions()) {
    std::uint64_t row = 0;
    for (int v = 0; v < 7; ++v) row |= ((pattern >> (4 * v)) & 3) << (2 * v);
    truth[row] = weight;
  }
  EXPECT_TRUE(follows(histogram(50'000, sampler.method, problem, exec::Context(seeded())), truth));
}

TEST(Junction, EntriesFarApartAreNeverRoundedToZero) {
  // Twenty factors favour one value by 10^2000, and a variable that is eliminated later undoes it.
  Network network(Csp(std::vector<Labels>(3, Labels{0, 1})));
  for (int i = 0; i < 20; ++i) {
    network.add({1, 2}, {1, 1e-100, 1.02, 1.03e-100});
    network.add({2, 3}, {1e-100, 1.02e-100, 1, 0.97});
  }
  Weights truth = network.solutions();
  const Count counted = count(network.formula(), seeded("junction"));
  EXPECT_LT(counted.log10, -1900);
  EXPECT_TRUE(agrees(counted, truth));
  EXPECT_TRUE(agrees(marginals(network.formula(), seeded("junction")), truth));
  for (const mpq_class all = total(truth); auto& item : truth) item.second /= all;
  std::erase_if(truth, [](const auto& item) { return item.second < 1e-100; });
  Sampler sampler(network.formula(), seeded("junction"));
  EXPECT_LT(chi_square_z(network.csp().drawn(sampler, 10'000), truth), kTolerance);

  const Formula frozen = spin_glass(6, 200);
  EXPECT_NEAR(count(frozen, seeded("junction")).log10, count(frozen, seeded("compiled")).log10,
              1e-9);
}

TEST(Junction, TheBitsAreEqualOnAnyThreadsAndInstructionSet) {
  const Formula grid = spin_glass(17, 1);
  const auto answers = [&](const std::string& backend, unsigned threads) {
    Options options = seeded("junction");
    options.backend = backend;
    options.threads = threads;
    Labels values(std::size_t{600} * grid.variables());
    Sampler(grid, options).draw(600, values);
    return std::tuple(marginals(grid, options).marginals[100].probabilities, values,
                      count(independent_sets_of_grid(10), options).value);
  };
  const auto expected = answers("serial", 1);
  for (const std::string& backend : build_info().backends)
    EXPECT_EQ(answers(backend, 3), expected) << backend;
  for (const std::int64_t target : kernels::available_targets()) {
    kernels::select_target(target);
    EXPECT_EQ(answers("serial", 1), expected) << kernels::current_target();
  }
  kernels::select_target(0);
}

TEST(Junction, AWideNetworkIsRefusedWithItsWidthAndMemory) {
  try {
    count(spin_glass(60, 1), seeded("junction"));
    FAIL();
  } catch (const OutOfReach& refusal) {
    EXPECT_NE(
        std::string(refusal.what()).find("width 60, and its largest table would need 1.72e+10 GiB"),
        std::string::npos)
        << refusal.what();
  }
}

TEST(Junction, NodesBelowTheQuestionAddNoWidth) {
  constexpr std::uint32_t kSide = 60;
  Formula grid(kSide * kSide);
  grid.add_factor({1}, {0.25, 0.75});
  for (std::uint32_t v = 1; v < kSide * kSide; ++v) {
    if (v % kSide != 0 && v >= kSide) {
      grid.add_factor({v, v + 1 - kSide, v + 1}, {0.9, 0.1, 0.6, 0.4, 0.3, 0.7, 0.2, 0.8});
    } else {
      grid.add_factor({v < kSide ? v : v + 1 - kSide, v + 1}, {0.9, 0.1, 0.2, 0.8});
    }
  }
  Options options = seeded("junction");
  EXPECT_NEAR(marginals(grid, options, {2}).marginals[0].probabilities[1], 0.625, 1e-12);
  options.assumptions = {{2, 1}};
  EXPECT_NEAR(count(grid, options).log10, std::log10(0.625), 1e-12);
  EXPECT_EQ(Sampler(grid, options).report().guarantee, "exact");
}

void expect_evidence_row(const double* row, const Weights& truth,
                         const std::vector<Labels>& domains, const methods::EvidenceQuery& query) {
  if (truth.empty()) {
    EXPECT_TRUE(row[0] < 0 && std::isinf(row[0]) && std::isnan(row[1]));
    return;
  }
  EXPECT_NEAR(*row++, model::log10_of(total(truth)), 1e-11);
  Marginals found{"exact"};
  for (const model::Var v : query.asked) {
    const std::vector<double> shares(row, row + domains[v].size());
    row += shares.size();
    // A smaller probability is rounded to 0.
    std::vector<double> upper = shares;
    for (double& share : upper) share += 1e-300;
    found.marginals.push_back({v + 1, shares, shares, upper});
  }
  EXPECT_TRUE(agrees(found, truth));
}

TEST(Junction, SetsOfEvidenceInLanesMatchBruteForce) {
  constexpr std::size_t kSets = 70;
  exec::Random random({75});
  int impossible = 0;
  for (int round = 0; round < 30 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    Network network = round % 2 == 0 ? Network::bayesian(random, 5) : Network::random(random, 5, 5);
    // Sets with and without this value lie too far apart for one table of doubles.
    if (round % 10 == 0) {
      std::vector<double> table(
          network.csp().domains()[0].size() * network.csp().domains()[1].size(), 1);
      table.back() = 1e-200;
      for (int i = 0; i < 5; ++i) network.add({1, 2}, table);
    }
    const std::vector<Labels>& domains = network.csp().domains();
    const methods::EvidenceQuery query{{4, 0, 1}, {2, 0}};
    std::vector<model::Value> evidence;
    for (std::size_t i = 0; i < 3 * kSets; ++i) {
      const std::size_t size = domains[query.observed[i % 3]].size();
      evidence.push_back(random.flip(0.3) ? model::kUnset : static_cast<int>(random.below(size)));
    }
    const std::size_t columns = 1 + domains[2].size() + domains[0].size();
    std::vector<double> out(kSets * columns);
    const exec::Context context(seeded());
    methods::junction_evidence(FormulaAccess::problem(network.formula()), query, context)
        ->answer(kSets, evidence, out);
    for (std::size_t set = 0; set < kSets; ++set) {
      std::vector<Assumption> assumptions;
      for (std::size_t i = 0; i < 3; ++i) {
        const model::Var v = query.observed[i];
        if (evidence[3 * set + i] != model::kUnset)
          assumptions.push_back({v + 1, domains[v][evidence[3 * set + i]]});
      }
      impossible += std::isinf(out[set * columns]) ? 1 : 0;
      expect_evidence_row(&out[set * columns], network.solutions(assumptions), domains, query);
    }
  }
  EXPECT_GT(impossible, 10);
}

}  // namespace
}  // namespace lovasz::testing
