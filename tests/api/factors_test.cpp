// Networks through the methods that get their factors as constraints, and through every question.

#include <gtest/gtest.h>

#include <numeric>
#include <ranges>
#include <set>

#include "lovasz/methods.hpp"
#include "tests/support/networks.hpp"

namespace lovasz::testing {
namespace {

/// A chain with weak factors, which every method should reach.
Network weak_chain(exec::Random& random, int values) {
  Labels domain(values);
  std::iota(domain.begin(), domain.end(), 0);
  Network network(Csp(std::vector<Labels>(4, domain)));
  for (std::uint32_t v = 1; v < 4; ++v) {
    std::vector<double> table(domain.size() * domain.size(), 3);
    table[random.below(table.size())] = 2.6;
    network.add({v, v + 1}, table);
  }
  network.add_random(random, {2}, 0);
  return network;
}

Weights summed_onto(const Weights& truth, std::uint64_t mask) {
  Weights sums;
  for (const auto& [pattern, weight] : truth) sums[pattern & mask] += weight;
  return sums;
}

TEST(Factors, TheMainMethodsMatchBruteForce) {
  exec::Random random({81});
  for (int round = 0; round < 24 && !HasFailure(); ++round) {
    const Network network =
        round % 2 == 0 ? Network::bayesian(random, 5) : Network::random(random, 5, 4);
    std::vector<Assumption> assumptions;
    if (round % 4 < 3) assumptions = {{5, network.csp().domains()[4].back()}};
    const Weights truth = network.solutions(assumptions);
    if (truth.empty()) continue;
    for (const std::string method : {"auto", "compiled", "rejection", "simulate"}) {
      SCOPED_TRACE(method + " " + std::to_string(round));
      Options options = seeded(method, round);
      options.assumptions = assumptions;
      options.delta = 1e-6;
      Sampler sampler(network.formula(), options);
      EXPECT_LT(chi_square_z(network.csp().drawn(sampler, 10'000), truth), kTolerance + 0.7);
      EXPECT_EQ(sampler.report().guarantee, "exact");
      options.epsilon = 0.05;
      EXPECT_TRUE(agrees(marginals(network.formula(), options), truth));
      if (method != "rejection") {
        EXPECT_TRUE(agrees(count(network.formula(), options), truth));
      }
    }
  }
}

TEST(Factors, EveryMethodIsRightOrRefuses) {
  exec::Random random({82});
  std::set<std::string> answered;
  for (const int values : {2, 3}) {
    const Network network = weak_chain(random, values);
    const Weights truth = network.solutions();
    for (const MethodInfo& method : method_list()) {
      for (const auto& [question, guarantee] : method.guarantees) {
        SCOPED_TRACE(method.name + " " + question);
        Options options = seeded(method.name);
        options.delta = 1e-6;
        options.epsilon = 0.02;
        const auto why = exec::refusal([&, asked = question, exact = guarantee == "exact"] {
          if (asked == "count") {
            EXPECT_TRUE(agrees(count(network.formula(), options), truth));
          } else if (asked == "marginals") {
            EXPECT_TRUE(agrees(marginals(network.formula(), options), truth));
          } else if (asked == "sample" && exact) {
            Sampler sampler(network.formula(), options);
            EXPECT_LT(chi_square_z(network.csp().drawn(sampler, 100'000), truth), kTolerance);
          }
        });
        if (!why) answered.insert(method.name + " " + question);
      }
    }
  }
  for (const char* expected :
       {"repair sample", "recursive sample", "cftp sample", "decay count", "anneal count"})
    EXPECT_TRUE(answered.contains(expected)) << expected;
}

TEST(Factors, ListingsAndSolutionsHaveNoZero) {
  exec::Random random({83});
  for (int round = 0; round < 100 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    Network network(Csp(std::vector<Labels>(5, Labels{0, 1, 2})));
    for (std::uint32_t v = 1; v <= 5; ++v) network.add_random(random, {v, v % 5 + 1}, 0.5);
    network.add_random(random, {3}, 0.4);
    const Weights truth = network.solutions();
    Enumerator listing(network.formula(), seeded());
    Labels rows(std::size_t{5} * 250);
    listing.draw(250, rows);
    ASSERT_EQ(listing.position(), truth.size());
    std::set<std::uint64_t> listed;
    for (std::size_t i = 0; i < truth.size(); ++i)
      listed.insert(network.csp().pattern(std::span(rows).subspan(5 * i, 5)));
    EXPECT_TRUE(std::ranges::equal(listed, truth | std::views::keys));
    if (truth.empty()) {
      EXPECT_THROW(solve(network.formula()), Unsatisfiable);
    } else {
      EXPECT_TRUE(truth.contains(network.csp().pattern(solve(network.formula()).values)));
    }
  }
}

TEST(Factors, AProjectionSumsTheOtherVariablesOut) {
  exec::Random random({84});
  const Network network = Network::bayesian(random, 6);
  Formula projected = network.formula();
  projected.set_projection({1, 2, 3});
  Options options = seeded();
  options.assumptions = {{6, 0}};
  const Weights truth = summed_onto(network.solutions(options.assumptions), 0xfff);
  EXPECT_TRUE(agrees(count(projected, options), truth));
  const Marginals found = marginals(projected, options);
  EXPECT_EQ(found.marginals.size(), 3);
  EXPECT_TRUE(agrees(found, truth));

  const Csp first_three({network.csp().domains().begin(), network.csp().domains().begin() + 3});
  Sampler sampler(projected, options);
  EXPECT_LT(chi_square_z(first_three.drawn(sampler, 20'000), truth), kTolerance);
  Enumerator listing(projected, options);
  Labels rows(std::size_t{3} * 30);
  listing.draw(30, rows);
  EXPECT_EQ(listing.position(), truth.size());
}

TEST(Factors, DistinctSamplesFollowTheWeightsOfWhatIsLeft) {
  // Once the first solution is drawn, nearly every draw is a repeat.
  Network network(Csp(std::vector<Labels>(3, Labels{0, 1})));
  network.add({1, 2}, {1e9, 1, 2, 5});
  network.add({2, 3}, {1, 1e-9, 1, 1});
  for (const std::uint32_t shown : {3U, 2U}) {
    Formula formula = network.formula();
    if (shown == 2) formula.set_projection({1, 2});
    Weights truth = summed_onto(network.solutions(), shown == 2 ? 0xff : 0xfff);
    const Csp layout(std::vector<Labels>(shown, Labels{0, 1}));
    Histogram second;
    for (int seed = 0; seed < 1000; ++seed) {
      Options options = seeded("auto", seed);
      options.distinct = true;
      Sampler sampler(formula, options);
      Labels rows(std::size_t{9} * shown);
      sampler.draw(9, rows);
      ASSERT_EQ(sampler.position(), truth.size());
      ++second[layout.pattern(std::span(rows).subspan(shown, shown))];
    }
    truth.erase(0);
    EXPECT_LT(chi_square_z(second, truth), kTolerance);
  }
}

TEST(Factors, BadTablesAreRefusedAndChangeNothing) {
  Formula formula(2);
  EXPECT_THROW(formula.add_factor({1, 2}, {1, 2, 3}), InputError);
  EXPECT_THROW(formula.add_factor({1, 1}, {1, 2, 3, 4}), InputError);
  EXPECT_THROW(formula.add_factor({3}, {1, 2}), InputError);
  for (const double entry : {-1.0, 1e-320, std::nan(""), HUGE_VAL})
    EXPECT_THROW(formula.add_factor({1}, {1, entry}), InputError);
  EXPECT_FALSE(formula.is_network());
  formula.add_factor({1, 2}, {1, 0, 1, 1});
  EXPECT_EQ(count(formula).value, "3");
  formula.add_factor({}, {0.5});
  EXPECT_EQ(count(formula).value, "1.5e0");
  EXPECT_TRUE(count(formula).floating);
}

}  // namespace
}  // namespace lovasz::testing
