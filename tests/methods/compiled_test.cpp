#include <gtest/gtest.h>

#include <cmath>
#include <cstring>
#include <numeric>

#include "circuit/evaluation.hpp"
#include "lemma/local_count.hpp"
#include "methods/common/proposal.hpp"
#include "methods/compiled/compiler.hpp"
#include "run/runner.hpp"
#include "tests/support/statistics.hpp"

namespace lovasz::testing {
namespace {

using namespace circuit;
using namespace cnf;
using namespace methods;

const Control& control() {
  static const Control shared;
  return shared;
}

CompilationPtr compiled(const Spec& spec, CompilerSettings settings) {
  return compile_circuit(spec.problem(), std::move(settings), control()).finish();
}

void fork_at_once(CompilerSettings& settings, std::uint64_t work) {
  settings.work_before_fork = work;
  settings.work_per_literal_before_fork = 0;
}

std::vector<std::uint64_t> descend(const Evaluation& evaluation, std::size_t count,
                                   bool all_variables) {
  const model::ProblemPtr& problem = evaluation.compilation().problem;
  Options options = seeded();
  options.all_variables = all_variables;
  options.backend = "serial";
  run::RowLayout layout(problem, options);
  std::vector<Var> variables(problem->variables);
  std::iota(variables.begin(), variables.end(), 0);
  layout.add(methods::without_rejection(methods::circuit_proposal(evaluation), "work"), variables);
  std::vector<std::uint8_t> rows(count * layout.row_bytes() + 1);
  const exec::Context context(options);
  run::Runner(layout, context).draw(1, {0, count, layout.words()}, rows.data());
  std::vector<std::uint64_t> result(count);
  for (std::size_t i = 0; i < count; ++i)
    std::memcpy(&result[i], &rows[i * layout.row_bytes()], layout.row_bytes());
  return result;
}

void expect_same(const Spec& spec, const Compilation& compilation,
                 const std::vector<Assumption>& assumptions, bool kept) {
  std::vector<model::Pin> pins;
  pins.reserve(assumptions.size());
  for (const Assumption a : assumptions) pins.push_back({a.variable - 1, a.value});
  const Evaluation evaluation(compilation, pins, control());
  const Weights truth = spec.solutions(assumptions);
  ASSERT_EQ(evaluation.count(), total(truth));
  if (total(truth) == 0) return;
  EXPECT_LT(chi_square_z(histogram(descend(evaluation, 4000, false)), truth), kTolerance + 0.7);
  for (const std::uint64_t solution : descend(evaluation, 100, true))
    ASSERT_TRUE(spec.holds(solution));
  const auto marginals = evaluation.marginals();
  const auto shown = spec.shown();
  for (std::size_t i = 0; i < shown.size() && kept; ++i)
    ASSERT_EQ(marginals[shown[i] - 1], marginal(truth, i));
}

TEST(Compiler, AgreesWithBruteForceOnRandomMixes) {
  exec::Random random({1});
  exec::Counters counters;
  std::map<Removal::Kind, int> removals;
  for (int round = 0; round < 2400; ++round) {
    SCOPED_TRACE(round);
    const Spec spec = random_mix(random, between(random, 4, 12));
    CompilerSettings settings;
    settings.keep_shown = round % 2 == 0;
    settings.preprocess_above = round % 3 == 0 ? CompilerSettings::kNever : 0;
    settings.cache_bytes = round % 5 < 2 ? 300 : 0;
    if (round % 7 < 3) fork_at_once(settings, 100);
    const CompilationPtr compilation = compiled(spec, settings);
    for (const auto& [name, count] : compilation->counters) counters[name] += count;
    for (const Removal& removal : compilation->removals) ++removals[removal.kind];
    ASSERT_NO_FATAL_FAILURE(expect_same(spec, *compilation, {}, settings.keep_shown));
    std::vector<Assumption> assumptions;
    for (const std::uint32_t v : spec.shown()) {
      if (random.flip(0.2)) assumptions.push_back({v, between(random, 0, 1)});
    }
    if (settings.keep_shown) {
      ASSERT_NO_FATAL_FAILURE(expect_same(spec, *compilation, assumptions, true));
    }
  }
  for (const char* name : {"compiled.conflicts", "compiled.cache_hits", "compiled.cache_evictions",
                           "compiled.forks"}) {
    EXPECT_GT(counters[name], 200) << name;
  }
  EXPECT_EQ(removals.size(), 3);
  for (const auto& [kind, count] : removals) EXPECT_GT(count, 300);
}

/// Dense clusters, each often unsatisfiable, that hang on a few shared variables: where learned
/// clauses spoil the cache of a careless counter.
Spec clusters(exec::Random& random) {
  constexpr int kHubs = 6;
  constexpr int kSize = 7;
  Spec spec{kHubs + 4 * kSize};
  for (int first = kHubs; first < spec.variables; first += kSize) {
    for (int i = between(random, 24, 40); i > 0; --i) {
      std::vector<int> clause = random_clause(random, kSize, 3);
      for (int& literal : clause) literal += literal > 0 ? first : -first;
      if (random.flip(0.6)) clause.push_back(random_clause(random, kHubs, 1)[0]);
      spec.clauses.push_back(clause);
    }
  }
  return spec;
}

TEST(Compiler, LearningAndCachingAgreeWithACounterThatDoesNotLearn) {
  exec::Random random({2});
  exec::Meter meter(control());
  std::uint64_t conflicts = 0;
  std::uint64_t forks = 0;
  std::uint64_t sibling_forks = 0;
  std::uint64_t probed = 0;
  for (int round = 0; round < 140; ++round) {
    const Spec spec =
        round % 2 == 0 ? clusters(random) : random_cnf(random, 26, between(random, 60, 110), 3, 3);
    const auto problem = spec.problem();
    model::Pinning pins(problem->variables);
    lemma::LocalCounter::Constraints all(problem->constraints());
    std::iota(all.begin(), all.end(), 0);
    const auto masses =
        lemma::LocalCounter(*problem, pins, meter).masses(all, 0, exec::Meter::kUnlimited).value();
    const auto expected = static_cast<double>(std::ldexp(masses[0] + masses[1], spec.variables));
    for (const int variant : {0, 1, 2, 3, 4, 5}) {
      CompilerSettings settings;
      settings.preprocess_above = variant == 0 ? 0 : CompilerSettings::kNever;
      settings.cache_bytes = variant % 3 == 2 ? 1000 : 0;
      if (variant >= 3) fork_at_once(settings, std::uint64_t{100} << (round % 8));
      const CompilationPtr compilation = compiled(spec, settings);
      ASSERT_EQ(Evaluation(*compilation, {}, control()).count(), expected)
          << round << " " << variant;
      if (variant == 1 || variant == 2) conflicts += compilation->counters.at("compiled.conflicts");
      if (variant > 3) forks += compilation->counters.at("compiled.forks");
      if (variant >= 3) sibling_forks += compilation->counters.at("compiled.sibling_forks");
      if (variant >= 3) probed += compilation->counters.at("compiled.probed_clauses");
    }
  }
  EXPECT_GT(conflicts, 7000);
  EXPECT_GT(forks, 3000);
  EXPECT_GT(sibling_forks, 100);
  EXPECT_GT(probed, 100);
}

TEST(Compiler, ThreadsChangeNeitherTheCircuitNorTheCountedWork) {
  exec::Random random({4});
  const Spec spec = random_cnf(random, 70, 230, 3, 3);
  CompilerSettings settings;
  settings.work_before_fork = exec::Meter::kUnlimited;
  const mpq_class unforked = Evaluation(*compiled(spec, settings), {}, control()).count();
  fork_at_once(settings, 5000);
  const CompilationPtr alone = compiled(spec, settings);
  EXPECT_GT(alone->counters.at("compiled.forks"), 20);
  EXPECT_GT(alone->counters.at("compiled.probed_clauses"), 0);
  EXPECT_EQ(Evaluation(*alone, {}, control()).count(), unforked);
  for (const std::string& backend : exec::backend_names()) {
    const auto executor = exec::make_executor(backend, 3);
    settings.executor = executor.get();
    const CompilationPtr shared = compiled(spec, settings);
    EXPECT_EQ(shared->counters, alone->counters);
    ASSERT_EQ(shared->circuit.size(), alone->circuit.size());
    for (NodeId node = 0; node < alone->circuit.size(); ++node)
      ASSERT_TRUE(std::ranges::equal(shared->circuit.first(node).code(),
                                     alone->circuit.first(node).code()));
  }
}

// Each half is a component once variable 1 is set, so their counts multiply.
TEST(Compiler, SharesSiblingComponentsAmongWorkers) {
  constexpr int kHalf = 50;
  exec::Random random({8});
  std::uint64_t sibling_forks = 0;
  for (int round = 0; round < 12; ++round) {
    Spec whole{1 + 2 * kHalf};
    mpq_class product = 1;
    for (const int shift : {1, 1 + kHalf}) {
      // The denser halves often have no solution.
      const Spec half = random_cnf(random, kHalf, between(random, 130, 220), 3, 3);
      product *= Evaluation(*compiled(half, {}), {}, control()).count();
      for (std::vector<int> clause : half.clauses) {
        for (int& literal : clause) literal += literal > 0 ? shift : -shift;
        clause.push_back(1);
        whole.clauses.push_back(clause);
      }
    }
    CompilerSettings settings;
    settings.preprocess_above = CompilerSettings::kNever;
    fork_at_once(settings, 2000);
    const CompilationPtr compilation = compiled(whole, settings);
    EXPECT_EQ(Evaluation(*compilation, {}, control()).count(),
              product + mpq_class(mpz_class(1) << (2 * kHalf)));
    sibling_forks += compilation->counters.at("compiled.sibling_forks");
  }
  EXPECT_GT(sibling_forks, 12);
}

/// Splits each clause on a new variable, so that only a conflict brings it to light.
Spec with_clauses_disguised(Spec spec) {
  for (std::vector<int> clause : std::exchange(spec.clauses, {})) {
    clause.push_back(++spec.variables);
    spec.clauses.push_back(clause);
    clause.back() = -clause.back();
    spec.clauses.push_back(clause);
  }
  return spec;
}

CompilationPtr compiled_with_probes(const Spec& spec, std::uint64_t conflicts) {
  CompilerSettings settings;
  settings.preprocess_above = CompilerSettings::kNever;
  settings.conflicts_before_fork = conflicts;
  fork_at_once(settings, 100'000);
  return compiled(spec, settings);
}

TEST(Compiler, WorkersLearnFromProbesBeforeTheyStart) {
  exec::Random random({5});
  std::uint64_t blind_conflicts = 0;
  std::uint64_t conflicts = 0;
  for (int round = 0; round < 10; ++round) {
    const Spec spec = with_clauses_disguised(random_cnf(random, 35, 80, 3, 3));
    const CompilationPtr blind = compiled_with_probes(spec, 0);
    const CompilationPtr probed = compiled_with_probes(spec, 1000);
    ASSERT_EQ(Evaluation(*probed, {}, control()).count(),
              Evaluation(*blind, {}, control()).count());
    blind_conflicts += blind->counters.at("compiled.conflicts");
    conflicts += probed->counters.at("compiled.conflicts");
  }
  EXPECT_LT(conflicts, blind_conflicts * 3 / 4);
}

TEST(Compiler, DoesNotProbeAfterEnoughConflictsOrOnANarrowFormula) {
  exec::Random random({6});
  Spec band{300};
  for (int v = 1; v + 5 <= band.variables; ++v) band.clauses.push_back({v, -(v + 2), v + 5});
  const Spec wide = random_cnf(random, 35, 80, 3, 3);
  for (const auto& [spec, conflicts] : {std::pair(wide, 5), std::pair(band, 1000)}) {
    const CompilationPtr compilation =
        compiled_with_probes(with_clauses_disguised(spec), conflicts);
    EXPECT_GT(compilation->counters.at("compiled.forks"), 0);
    EXPECT_EQ(compilation->counters,
              compiled_with_probes(with_clauses_disguised(spec), 0)->counters);
  }
}

TEST(Compiler, IgnoresProbesThatSeldomMeetAConflict) {
  exec::Random random({7});
  const CompilationPtr compilation = compiled_with_probes(random_cnf(random, 45, 80, 3, 3), 1000);
  EXPECT_GT(compilation->counters.at("compiled.forks"), 0);
  EXPECT_EQ(compilation->counters.at("compiled.probed_clauses"), 0);
}

TEST(Compiler, CountsLatinSquaresThroughManyRoundsOfForgetting) {
  constexpr int kOrder = 5;
  Spec spec{kOrder * kOrder * kOrder};
  for (int line = 0; line < 3 * kOrder * kOrder; ++line) {
    std::vector<int> cells;
    for (int i = 0; i < kOrder; ++i) {
      std::array place{line % kOrder, line / kOrder % kOrder, i};
      std::ranges::rotate(place, place.begin() + line / (kOrder * kOrder));
      cells.push_back(1 + place[0] + kOrder * (place[1] + kOrder * place[2]));
      for (int j = 0; j < i; ++j) spec.clauses.push_back({-cells[i], -cells[j]});
    }
    spec.clauses.push_back(cells);
  }
  CompilerSettings settings;
  settings.learned_clauses = 20;
  const CompilationPtr compilation = compiled(spec, settings);
  EXPECT_EQ(Evaluation(*compilation, {}, control()).count(), 161280);
  EXPECT_GT(compilation->counters.at("compiled.conflicts"), 500);
}

TEST(Compiler, RefusesToPassItsMemory) {
  exec::Random random({3});
  CompilerSettings settings;
  settings.memory = 1 << 20;
  EXPECT_THROW(compiled(random_cnf(random, 200, 300, 4, 4), settings), OutOfReach);
}

TEST(Descent, ATestWouldNoticeBranchesTakenWithoutTheirCounts) {
  const Spec spec = chain_of_four();
  const CompilationPtr compilation = compiled(spec, {});
  kernels::Descent descent = Evaluation(*compilation, {}, control()).descent();
  const auto z = [&] {
    model::Array<kernels::Word> memory(descent.bias.size());
    kernels::Streams streams = methods::Block{1, 0, 0, {memory.data(), 1}}.streams();
    kernels::DescentScratch scratch;
    return chi_square_z(histogram(20'000,
                                  [&](model::Row row) {
                                    kernels::descend(streams, descent, scratch, {memory.data(), 1});
                                    for (Var v = 0; v < 9; ++v)
                                      row.set({}, v, static_cast<int>(memory[v] & 1));
                                  }),
                        spec.solutions());
  };
  EXPECT_LT(z(), kTolerance);
  for (const std::uint64_t offset : descent.offsets) {
    if (descent.code[offset + 1] != ~0U) descent.code[offset + 1] = 1U << 31;
  }
  EXPECT_GT(z(), 2 * kTolerance);
}

}  // namespace
}  // namespace lovasz::testing
