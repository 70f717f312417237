// New weights, networks and sets of evidence on compiled circuits, against brute force.

#include <gtest/gtest.h>

#include <cmath>
#include <cstring>

#include "api/access.hpp"
#include "model/rational.hpp"
#include "run/circuit_evidence.hpp"
#include "tests/support/statistics.hpp"

namespace lovasz::testing::weighted_questions {
namespace {

constexpr std::uint32_t kVariables = 7;

/// A pattern has two bits for each variable.
int value_in(std::uint64_t pattern, std::uint32_t variable) {
  return static_cast<int>(pattern >> (2 * (variable - 1)) & 3);
}

/// Variable 6 is fixed and 7 is free. Unless it is a network, its tables only forbid tuples.
struct Model {
  Model(exec::Random& random, bool network) : formula(kVariables) {
    for (std::uint32_t v = 1; v <= kVariables; ++v) {
      sizes.push_back(between(random, 2, 3));
      formula.set_domain_size(v, static_cast<std::uint32_t>(sizes.back()));
    }
    formula.add_allowed({6}, {{1}});
    for (int i = 0; i < 4; ++i) {
      const auto first = static_cast<std::uint32_t>(between(random, 1, 4));
      add_table(first, static_cast<std::uint32_t>(between(random, static_cast<int>(first) + 1, 6)),
                random, network);
    }
    weights = some_weights(random, 0);
    auto next = weights.begin();
    for (std::uint32_t v = 1; v <= kVariables; ++v) {
      std::vector<std::string> own;
      while (std::ssize(own) < sizes[v - 1]) own.push_back(mpq_class(*next++).get_str());
      formula.set_weights(v, own);
    }
  }

  void add_table(std::uint32_t a, std::uint32_t b, exec::Random& random, bool network) {
    std::vector<double> entries;
    for (int i = 0; i < sizes[a - 1] * sizes[b - 1]; ++i) {
      entries.push_back(random.flip(0.15) ? 0 : network ? between(random, 1, 9) / 7.0 : 1);
      if (!network && entries.back() == 0)
        formula.add_forbidden_tuple({a, b}, {i / sizes[b - 1], i % sizes[b - 1]});
    }
    if (network) formula.add_factor({a, b}, entries);
    tables.push_back({a, b, entries});
  }

  [[nodiscard]] std::vector<double> some_weights(exec::Random& random, int range) const {
    std::vector<double> made;
    for (const int size : sizes) {
      for (int a = 0; a < size; ++a) {
        const double scale = std::pow(10.0, between(random, -range, range));
        made.push_back(random.flip(0.04) ? 0 : (0.2 + random.uniform()) * scale);
      }
    }
    return made;
  }

  /// The assignments of positive weight.
  [[nodiscard]] Weights solutions(const std::vector<Assumption>& assumptions = {}) const {
    Weights found{{0, 1}};
    auto own = weights.begin();
    for (std::uint32_t v = 0; v < kVariables; own += sizes[v++]) {
      for (const auto& [pattern, weight] : std::exchange(found, {})) {
        for (int a = 0; a < sizes[v]; ++a)
          found[pattern | static_cast<std::uint64_t>(a) << (2 * v)] = weight * own[a];
      }
    }
    for (auto& [pattern, weight] : found) {
      for (const auto& [a, b, entries] : tables)
        weight *= entries[value_in(pattern, a) * sizes[b - 1] + value_in(pattern, b)];
      if (value_in(pattern, 6) != 1) weight = 0;
      for (const auto [variable, value] : assumptions) {
        if (value_in(pattern, variable) != value) weight = 0;
      }
    }
    std::erase_if(found, [](const auto& item) { return item.second == 0; });
    return found;
  }

  struct Table {
    std::uint32_t a;
    std::uint32_t b;
    std::vector<double> entries;
  };

  Formula formula;
  std::vector<int> sizes;
  std::vector<double> weights;
  std::vector<Table> tables;
};

double probability(const Weights& truth, std::uint32_t variable, int value) {
  mpq_class sum = 0;
  for (const auto& [pattern, weight] : truth)
    sum += value_in(pattern, variable) == value ? weight : 0;
  return model::to_double(sum / total(truth));
}

std::vector<std::uint64_t> rows_of(Sampler& sampler, std::uint64_t most) {
  const std::size_t width = sampler.variables().size();
  std::vector<std::int32_t> values(most * width);
  sampler.draw(most, values);
  std::vector<std::uint64_t> rows(sampler.position());
  for (std::size_t i = 0; i < rows.size() * width; ++i)
    rows[i / width] |= static_cast<std::uint64_t>(values[i]) << (2 * (i % width));
  return rows;
}

Formula saved(const Compiled& compiled) {
  std::string text;
  compiled.write_nnf([&](std::string_view piece) { text += piece; });
  return Formula::parse(text);
}

void expect_answers(const Compiled& compiled, const Weights& truth,
                    const std::vector<Assumption>& assumed = {}) {
  const Count count = compiled.count(assumed);
  EXPECT_EQ(count.guarantee, "exact");
  EXPECT_LE(abs(model::parse_rational(count.value).value() - total(truth)), total(truth) * 1e-12);
  if (truth.empty()) {
    EXPECT_THROW(std::ignore = compiled.marginals(assumed), Unsatisfiable);
    EXPECT_THROW(std::ignore = compiled.sampler(assumed), Unsatisfiable);
    return;
  }
  for (const Marginal& marginal : compiled.marginals(assumed).marginals) {
    EXPECT_EQ(marginal.fractions.empty(), count.floating);
    for (int a = 0; a < std::ssize(marginal.probabilities); ++a) {
      const double p = probability(truth, marginal.variable, a);
      EXPECT_NEAR(marginal.probabilities[a], p, p * 1e-12 + (p == 0 ? 0 : 1e-307));
    }
  }
}

void expect_rows(const Compiled& compiled, const Weights& truth) {
  Enumerator listing = compiled.enumerator();
  Histogram once;
  for (const auto& [pattern, weight] : truth) once[pattern] = 1;
  EXPECT_EQ(histogram(rows_of(listing, truth.size() + 5)), once);
  if (truth.empty()) return;
  Sampler sampler = compiled.sampler();
  EXPECT_LT(chi_square_z(histogram(rows_of(sampler, 20'000)), truth), kTolerance);
}

TEST(NewWeights, AgreeWithBruteForce) {
  exec::Random random({1});
  int impossible = 0;
  for (int round = 0; round < 60; ++round) {
    SCOPED_TRACE(round);
    Model model(random, round % 2 == 0);
    const Compiled original(model.formula, seeded());
    const std::string before = original.count().value;
    const bool extreme = round % 3 == 0;
    model.weights = model.some_weights(random, extreme ? 300 : 0);
    const Compiled changed = original.with_weights(model.weights);
    const Weights truth = model.solutions();
    impossible += truth.empty() ? 1 : 0;
    expect_answers(changed, truth);
    EXPECT_TRUE(changed.count().floating);
    const std::vector<Assumption> assumed{{2, between(random, 0, 1)}, {7, 1}};
    expect_answers(changed, model.solutions(assumed), assumed);
    const std::vector<ValueRange> ranges{{2, assumed[0].value, assumed[0].value}, {7, 1, 1}};
    expect_answers(changed.within(ranges), model.solutions(assumed));
    expect_answers(original.within(ranges).with_weights(model.weights), model.solutions(assumed));
    expect_answers(Compiled(saved(changed)), truth);
    expect_answers(Compiled(saved(original)).with_weights(model.weights), truth);
    if (!extreme) expect_rows(changed, truth);
    EXPECT_EQ(original.count().value, before);
  }
  EXPECT_GT(impossible, 1);
  EXPECT_LT(impossible, 25);
}

TEST(NewWeights, ReachVariablesThatPreprocessingRemoved) {
  exec::Random random({2});
  for (int round = 0; round < 40; ++round) {
    Spec spec = random_mix(random, 12);
    // Copies make the formula large enough to be preprocessed.
    Formula formula = spec.formula();
    for (int v = 13; v <= 40; ++v) {
      formula.add_clause({v, 1 + v % 12});
      formula.add_clause({-v, -1 - v % 12});
    }
    const Compiled compiled(formula);
    std::vector<double> weights;
    for (std::uint32_t v = 1; v <= 40; ++v) {
      weights.insert(weights.end(), {random.uniform(), random.uniform()});
      formula.set_weights(v, mpq_class(weights[2 * v - 2]).get_str(),
                          mpq_class(weights.back()).get_str());
    }
    const mpq_class truth(count(formula, seeded("compiled")).value);
    const std::string found = compiled.with_weights(weights).count().value;
    EXPECT_LE(abs(model::parse_rational(found).value() - truth), truth * 1e-12) << round;
  }
}

TEST(NewWeights, DecideTheOrderOfDistinctSamples) {
  // Nearly every draw repeats the likeliest solution that is left, so most come from the order.
  // A few solutions are sorted, and many are drawn from the circuit.
  for (const std::uint32_t variables : {3U, 11U}) {
    Formula formula(variables);
    formula.add_clause({1, 2});
    const Compiled compiled(formula, seeded());
    std::vector<double> own(2 * variables, 1);
    for (std::size_t v = 0; v < 3; ++v) own[2 * v] = std::ldexp(1, -(40 << v));
    for (std::size_t v = 3; v < variables; ++v) own[2 * v] = 0x1p-900;
    Sampler sampler = compiled.with_weights(own).sampler_with({}, 1, true);
    std::vector<std::uint64_t> lowest_bits = patterns(sampler, 3);
    for (std::uint64_t& pattern : lowest_bits) pattern &= 7;
    EXPECT_EQ(lowest_bits, (std::vector<std::uint64_t>{7, 6, 5}));
  }
}

TEST(NewWeights, AreChecked) {
  const Compiled compiled(parse("p cnf 2 1 | c p weight 1 -2 0 | c p weight -1 1 0 | 1 2 0"));
  const auto with = [&](const std::vector<double>& weights) {
    return compiled.with_weights(weights);
  };
  EXPECT_THROW(with({1, 1, 1}), InputError);
  EXPECT_THROW(with({1, 1, 1, 1, 1}), InputError);
  for (const double bad : {-1.0, std::nan(""), HUGE_VAL})
    EXPECT_THROW(with({1, 1, bad, 1}), InputError);
  EXPECT_EQ(compiled.count().value, "-3");
  EXPECT_THROW(std::ignore = compiled.marginals(), InputError);
  EXPECT_EQ(with({1, 1, 1, 3}).marginals().marginals[0].probabilities[1], 4.0 / 7);
  EXPECT_TRUE(with({0, 0, 1, 1}).count().satisfiable);
}

TEST(LongWeights, GiveFractionsOnlyIfThoseAreWanted) {
  exec::Random random({3});
  Formula formula(60);
  for (int v = 1; v <= 60; ++v) {
    if (v < 60) formula.add_clause({v, -v - 1, 1 + (v + 2) % 60});
    formula.set_weights(static_cast<std::uint32_t>(v), "0.12345678901234567",
                        std::to_string(random.below(1'000'000'000'000'000)) + "e-15");
  }
  const Compiled compiled(formula, seeded());
  const Compiled brief = compiled.with_fractions(false);
  EXPECT_EQ(brief.count().value, compiled.count().value);
  EXPECT_FALSE(brief.count().floating);
  const Marginals exact = brief.with_fractions(true).marginals();
  const Marginals rounded = brief.marginals();
  EXPECT_EQ(rounded.guarantee, "exact");
  Sampler sampler = compiled.sampler();
  const std::vector<std::uint64_t> samples = patterns(sampler, 20'000);
  for (std::size_t v = 0; v < 60; ++v) {
    EXPECT_TRUE(rounded.marginals[v].fractions.empty());
    const double p = mpq_class(exact.marginals[v].fractions.at(0)).get_d();
    EXPECT_NEAR(rounded.marginals[v].probabilities[0], p, p * 1e-13);
    const auto hits =
        std::ranges::count_if(samples, [&](std::uint64_t row) { return (row >> v & 1) == 0; });
    EXPECT_LT(std::abs(binomial_z(static_cast<std::uint64_t>(hits), samples.size(), p)),
              kTolerance);
  }
}

TEST(CompiledNetwork, AgreesWithBruteForceBeforeAndAfterSaving) {
  exec::Random random({4});
  for (int round = 0; round < 30; ++round) {
    SCOPED_TRACE(round);
    const Model model(random, true);
    const Compiled compiled(model.formula, seeded());
    const std::vector<Assumption> assumed{{1, 0}, {4, 1}};
    for (const Compiled& one : {compiled, Compiled(saved(compiled), seeded())}) {
      EXPECT_TRUE(one.count().floating);
      expect_answers(one, model.solutions());
      expect_answers(one, model.solutions(assumed), assumed);
      expect_rows(one, model.solutions());
      EXPECT_THROW(std::ignore = one.sampler_with({}, 1, true), InputError);
    }
  }
}

TEST(CompiledNetwork, SumsOutWhatTheProjectionHides) {
  exec::Random random({5});
  Model model(random, true);
  while (model.solutions().empty()) model = Model(random, true);
  model.formula.set_projection({1, 2});
  Weights projected;
  for (const auto& [pattern, weight] : model.solutions()) projected[pattern & 15] += weight;
  const Compiled compiled(model.formula, seeded());
  for (const Compiled& one : {compiled, Compiled(saved(compiled), seeded())}) {
    EXPECT_EQ(one.marginals().marginals.size(), 2);
    expect_answers(one, projected);
    Sampler sampler = one.sampler();
    EXPECT_LT(chi_square_z(histogram(rows_of(sampler, 20'000)), projected), kTolerance);
    EXPECT_THROW(std::ignore = one.enumerator(), InputError);
  }
}

TEST(CompiledNetwork, HoldsTotalsFarBeyondADouble) {
  // Each edge of a chain weighs 10^300 where its ends agree, and else 10^-300.
  Formula formula(24);
  std::vector<Assumption> alternating{{24, 0}};
  for (std::uint32_t v = 1; v < 24; ++v) {
    formula.add_factor({v, v + 1}, {1e300, 1e-300, 1e-300, 1e300});
    if (v != 9) alternating.push_back({v, static_cast<int>(v % 2)});
  }
  const Compiled compiled(formula);
  EXPECT_NEAR(compiled.count().log10, 6900 + std::log10(2), 1e-9);
  EXPECT_NEAR(compiled.count(alternating).log10, -5700, 1e-9);
  EXPECT_EQ(compiled.marginals(alternating, {9}).marginals[0].probabilities,
            (std::vector{1.0, 0.0}));
  EXPECT_NEAR(compiled.marginals({{1, 0}, {3, 1}}, {2}).marginals[0].probabilities[0], 0.5, 1e-14);
}

std::vector<double> evidence_rows(const Formula& formula, const methods::EvidenceQuery& query,
                                  const std::vector<model::Value>& evidence, std::size_t width,
                                  const Options& options) {
  const auto solver =
      run::circuit_evidence(FormulaAccess::variables(formula), FormulaAccess::circuit(formula),
                            std::vector<ValueRange>{{5, 0, 1}}, query, exec::Context(options));
  const std::size_t sets = evidence.size() / query.observed.size();
  std::vector<double> rows(sets * width);
  solver->answer(sets, evidence, rows);
  return rows;
}

void expect_evidence_row(const Model& model, const methods::EvidenceQuery& query,
                         const Weights& truth, const double* row) {
  if (truth.empty()) {
    EXPECT_EQ(*row, -HUGE_VAL);
  } else {
    EXPECT_NEAR(*row, model::log10_of(total(truth)), 1e-12);
  }
  for (const model::Var v : query.asked) {
    for (int a = 0; a < model.sizes[v]; ++a) {
      const double found = *++row;
      const double p = truth.empty() ? 0 : probability(truth, v + 1, a);
      EXPECT_TRUE(truth.empty() ? std::isnan(found) : std::abs(found - p) <= p * 1e-12) << found;
    }
  }
}

TEST(CircuitEvidence, AgreesWithBruteForce) {
  exec::Random random({6});
  constexpr std::size_t kSets = 11;
  for (int round = 0; round < 40; ++round) {
    SCOPED_TRACE(round);
    const Model model(random, round % 2 == 0);
    Options options = seeded();
    options.assumptions = {{3, 1}};
    methods::EvidenceQuery query{{6, 5, 2}};
    if (round % 3 != 0) query.observed.insert(query.observed.end(), {0, 3});
    if (round % 5 != 0) query.asked = {4, 0, 6, 1, 5, 3, 0};
    std::size_t width = 1;
    for (const model::Var v : query.asked) width += static_cast<std::size_t>(model.sizes[v]);
    std::vector<model::Value> evidence(kSets * query.observed.size());
    for (model::Value& value : evidence)
      value = random.flip(0.3) ? between(random, 0, 1) : model::kUnset;
    const Formula formula = round % 4 < 2 ? model.formula : saved(Compiled(model.formula));
    const std::vector<double> rows = evidence_rows(formula, query, evidence, width, options);
    for (std::size_t set = 0; set < kSets; ++set) {
      std::vector<Assumption> assumed = options.assumptions;
      for (std::size_t i = 0; i < query.observed.size(); ++i) {
        const model::Value value = evidence[set * query.observed.size() + i];
        if (value != model::kUnset) assumed.push_back({query.observed[i] + 1, value});
      }
      Weights truth = model.solutions(assumed);
      std::erase_if(truth, [](const auto& item) { return value_in(item.first, 5) > 1; });
      expect_evidence_row(model, query, truth, &rows[set * width]);
    }
    if (!formula.is_circuit()) continue;
    // So little memory leaves no room for lanes.
    options.memory = 4000;
    const std::vector<double> alone = evidence_rows(formula, query, evidence, width, options);
    EXPECT_EQ(std::memcmp(alone.data(), rows.data(), sizeof(double) * rows.size()), 0);
  }
}

}  // namespace
}  // namespace lovasz::testing::weighted_questions
