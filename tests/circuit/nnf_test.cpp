#include <gtest/gtest.h>

#include "tests/support/listing.hpp"

namespace lovasz::testing {
namespace {

std::string saved(const Compiled& compiled, CircuitFormat format = CircuitFormat::kNnf) {
  std::string text;
  compiled.write_nnf([&](std::string_view piece) { text += piece; }, format);
  return text;
}

std::string error_of(const std::string& text, const ReadOptions& options = {}) {
  try {
    parse(text, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

void expect_same_marginals(const Marginals& a, const Marginals& b) {
  ASSERT_EQ(a.marginals.size(), b.marginals.size());
  for (std::size_t i = 0; i < a.marginals.size(); ++i)
    EXPECT_EQ(a.marginals[i].fractions, b.marginals[i].fractions);
}

TEST(SavedCircuit, AnswersAsBruteForceDoes) {
  exec::Random random({91});
  for (int round = 0; round < 600 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    Spec spec = random_mix(random, between(random, 7, 14));
    if (round % 4 == 0) spec.xors.push_back(random_clause(random, spec.variables, 7));
    const Formula circuit = Formula::parse(saved(Compiled(spec.formula())));
    Options options = seeded("auto", round);
    for (const std::uint32_t variable : spec.shown()) {
      if (random.flip(0.15)) options.assumptions.push_back({variable, between(random, 0, 1)});
    }
    const Weights truth = spec.solutions(options.assumptions);
    const Count counted = count(circuit, options);
    EXPECT_EQ(counted.value, total(truth).get_str());
    EXPECT_EQ(counted.type, count(spec.formula(), options).type);
    EXPECT_EQ(counted.satisfiable, !truth.empty());
    EXPECT_EQ(count(Formula::parse(saved(Compiled(circuit, options)))).value, counted.value);
    Enumerator enumerator(circuit, options);
    EXPECT_EQ(sorted(up_to(truth.size() + 1, enumerator)), positive(truth));
    if (total(truth) == 0) continue;
    expect_same_marginals(marginals(circuit, options), marginals(spec.formula(), options));
    Sampler sampler(circuit, options);
    EXPECT_LT(chi_square_z(histogram(patterns(sampler, 3000)), truth), kTolerance + 0.7);
  }
}

TEST(SavedCircuit, KeepsDomainsAndTheirWeights) {
  exec::Random random({92});
  for (int round = 0; round < 400 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const Csp csp = small_csp(random);
    const Compiled compiled(csp.formula());
    const Formula circuit = Formula::parse(saved(compiled));
    Options options = seeded("auto", round);
    if (random.flip(0.5)) options.assumptions = {{2, csp.domains()[1].back()}};
    const Weights truth = csp.solutions(options.assumptions);
    EXPECT_EQ(count(circuit, options).value, total(truth).get_str());
    // A file without the checksum passes the test of determinism too.
    const std::string bare = saved(Compiled(circuit, options), CircuitFormat::kD4);
    EXPECT_EQ(count(Formula::parse(bare)).value, std::to_string(truth.size()));
    Enumerator enumerator(circuit, options);
    EXPECT_EQ(sorted(up_to(truth.size() + 1, enumerator, &csp)), positive(truth));
    if (total(truth) == 0) continue;
    expect_same_marginals(marginals(circuit, options), compiled.marginals(options.assumptions));
    Sampler sampler(circuit, options);
    EXPECT_LT(chi_square_z(csp.drawn(sampler, 3000), truth), kTolerance + 0.7);
  }
}

// Above a few dozen variables the compiler preprocesses, and a large file is split into parts.
TEST(SavedCircuit, SurvivesPreprocessingAndManyComponents) {
  exec::Random random({93});
  for (int round = 0; round < 40 && !HasFailure(); ++round) {
    Spec spec = random_mix(random, 45);
    spec.xors.clear();
    for (int v = 46; v < 700; v += 3) spec.clauses.push_back({v, -v - 1, v + 2});
    spec.variables = 702;
    const Compiled compiled(spec.formula());
    const Formula circuit = Formula::parse(saved(compiled));
    ASSERT_EQ(count(circuit).value, compiled.count().value);
    if (compiled.count().value != "0")
      expect_same_marginals(marginals(circuit), compiled.marginals());
  }
}

// Programs for 0.1.0 may take this address, which an overload would make ambiguous.
static_assert(std::is_member_function_pointer_v<decltype(&Compiled::sampler)>);

TEST(SavedCircuit, KeepsAnyName) {
  const std::vector<std::string> names{" padded ", "100%41", "tab\t", "3 clauses", "é"};
  Formula formula(5);
  for (std::uint32_t v = 1; v <= 5; ++v) formula.set_name(v, names[v - 1]);
  const Formula circuit = Formula::parse(saved(Compiled(formula)));
  for (std::uint32_t v = 1; v <= 5; ++v) EXPECT_EQ(circuit.name(v), names[v - 1]);
}

TEST(SavedCircuit, IsRefusedWhereverItIsCutOff) {
  const Compiled compiled(generate_random(12, 3, 20, 1));
  for (const CircuitFormat format : {CircuitFormat::kNnf, CircuitFormat::kD4}) {
    const std::string text = saved(compiled, format);
    for (std::size_t size = 0; size + 1 < text.size(); ++size) {
      const std::string error = error_of(text.substr(0, size), {.format = "nnf"});
      EXPECT_NE(error.find("cut off"), std::string::npos) << size << ": " << error;
    }
  }
}

TEST(SavedCircuit, AFaultIsNamedWithItsLine) {
  const std::string header = "c lovasz nnf 1 | c variables 1 | c size 2 1 | ";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"o 1 0 | o 2 0 | 1 2 1 0 | 2 1 2 0", ":1: the circuit is cyclic"},
      {"o 1 0 | t 2 0 | a 3 0 | 3 3 0 | 1 2 0", ":3: the circuit is cyclic"},
      {"a 1 0 | t 2 0 | 1 2 1 0 | 1 2 -1 0", ":1: the circuit is not decomposable: variable 1"},
      {"o 1 0 | o 2 0 | t 3 0 | 2 3 4 0 | 1 2 4 0", ":1: the circuit is not decomposable"},
      {"o 1 0 | t 2 0 | 1 2 1 0 | 1 2 2 0", ":1: the circuit is not deterministic"},
      {"o 1 0 | t 2 0 | 1 2 0 | 1 2 0", ":1: the circuit is not deterministic"},
      {"o 1 0 | 1 2 1 0", ":2: node 2 is never declared"},
      {"o 1 0 | t 1 0", ":2: node 1 is declared twice"},
      {"t 1 0 | t 2 0 | 1 2 0", ":1: node 1 is a constant"},
      {"o 1 0 | o 2 0 | t 3 0 | 1 3 1 0 | 2 3 1 0", ":2: no edge leads to node 2"},
      {"nnf 1 0 1 | L 2", ":2: variable 2 is above the declared 1"},
      {"c lovasz nnf 3 | t 1 0", ":1: the file has version 3"},
      {"c p show 1 0 | o 1 0 | t 2 0 | 1 2 2 0", "variable 2, which the projection hides"},
      {header + "o 1 0 | t 2 0 | 1 2 2 0", ":6: variable 2 is above the declared 1"},
      {header + "c checksum 0 | o 1 0 | t 2 0 | 1 2 1 0", "does not match its checksum"},
      {header + "c domain 1 1 0..2 | o 1 0 | t 2 0 | 1 2 1 2 -3 0", "exactly one value"},
      {header + "c domain 1 1 0..2 | o 1 0 | t 2 0 | 1 2 1 -3 0", "exactly one value"},
      {"c lovasz nnf 1 | c variables 200000000 | c size 1 0 | t 1 0", "does not mention"}};
  for (const auto& [text, cause] : cases)
    EXPECT_NE(error_of(text).find(cause), std::string::npos) << text << ": " << error_of(text);
}

TEST(SavedCircuit, ReadsWhatOtherCompilersMayWrite) {
  // Edges to false, an OR of three, numbers out of order, and edges that differ only further down.
  const Formula circuit = parse(
      "o 1 0 | 1 30 0 | o 30 0 | t 7 0 | f 8 0 | o 9 0 | 30 7 1 2 0 | 30 7 -1 -2 0 | 1 9 3 0 | "
      "9 7 1 -2 0 | 9 8 1 0 | 1 7 -1 2 -3 0",
      {.variables = 5});
  EXPECT_EQ(count(circuit).value, std::to_string((4 + 1 + 1) * 4));
  EXPECT_EQ(count(parse("t 1 0", {.variables = 3})).value, "8");
  EXPECT_EQ(count(parse("f 1 0", {.variables = 3})).value, "0");
}

TEST(SavedCircuit, NeverPassesForAFormulaWithoutConstraints) {
  Formula circuit = parse("o 1 0 | t 2 0 | 1 2 1 2 0");
  EXPECT_THROW(solve(circuit), InputError);
  EXPECT_THROW(analyze(circuit), InputError);
  EXPECT_THROW(circuit.add_clause({1}), InputError);
  EXPECT_THROW(circuit.write_dimacs([](std::string_view) {}), InputError);
  EXPECT_THROW(count(circuit, seeded("hash")), InputError);
  EXPECT_EQ(Inference(circuit).marginals({2}).marginals[0].fractions[1], "1");
}

}  // namespace
}  // namespace lovasz::testing
