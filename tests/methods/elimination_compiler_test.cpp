#include <gtest/gtest.h>

#include "api/access.hpp"
#include "circuit/evaluation.hpp"
#include "methods/compiled/elimination.hpp"
#include "tests/support/oracle.hpp"

namespace lovasz::testing::elimination_compiler {
namespace {

/// Tables with zeros and repeated entries, beside a few constraints and weights.
Formula random_network(exec::Random& random) {
  const int variables = between(random, 3, 8);
  Formula formula(static_cast<std::uint32_t>(variables));
  for (std::uint32_t v = 1; v <= formula.variables(); ++v)
    formula.set_domain_size(
        v, random.flip(0.5) ? 2 : static_cast<std::uint32_t>(between(random, 3, 5)));
  const auto some_scope = [&] {
    Formula::Scope scope;
    for (const int literal : random_clause(random, variables, between(random, 2, 3)))
      scope.push_back(static_cast<std::uint32_t>(std::abs(literal)));
    return scope;
  };
  const double zeros = random.uniform() * 0.7;
  const int kinds = random.flip(0.5) ? 3 : 40;
  for (int i = between(random, 1, 7); i > 0; --i) {
    const Formula::Scope scope = some_scope();
    std::size_t size = 1;
    for (const std::uint32_t v : scope) size *= formula.values(v).size();
    std::vector<double> table(size);
    for (double& entry : table) entry = random.flip(zeros) ? 0 : between(random, 1, kinds);
    formula.add_factor(scope, table);
  }
  if (random.flip(0.3)) formula.add_all_different(some_scope());
  if (formula.values(1).size() == 2) formula.set_weights(1, "1/4", "3/4");
  return formula;
}

TEST(EliminationCompiler, GivesTheFractionsOfTheSearch) {
  exec::Random random({1});
  const exec::Context context(seeded());
  const Control& control = context.control();
  const methods::CompilerSettings settings{.keep_shown = true};
  int eliminated = 0;
  int refuted = 0;
  for (int round = 0; round < 150; ++round) {
    SCOPED_TRACE(round);
    const auto problem = model::lower_factors(FormulaAccess::problem(random_network(random)));
    const auto made = methods::compile_network(problem, settings, context).finish();
    const auto searched = methods::compile_circuit(problem, settings, control).finish();
    eliminated += made->counters.contains("compiled.elimination_work") ? 1 : 0;
    const circuit::Evaluation found(*made, {}, control);
    const circuit::Evaluation truth(*searched, {}, control);
    ASSERT_EQ(found.count(), truth.count());
    ASSERT_EQ(made->circuit.size() == 0, truth.count() == 0);
    refuted += truth.count() == 0 ? 1 : 0;
    if (truth.count() == 0) continue;
    const std::vector<mpq_class> ours = found.marginals();
    const std::vector<mpq_class> theirs = truth.marginals();
    for (model::Var v = 0; v < problem->variables; ++v) {
      for (model::Value a = 0; a < problem->measure.domain(v); ++a)
        ASSERT_EQ(ours[made->values.literal(v, a).var()],
                  theirs[searched->values.literal(v, a).var()]);
    }
  }
  EXPECT_GT(eliminated, 100);
  EXPECT_GT(refuted, 5);
}

TEST(EliminationCompiler, KeepsToItsMemory) {
  const exec::Context context(seeded());
  const auto problem = model::lower_factors(FormulaAccess::problem(generate_ising(10, 0.3)));
  EXPECT_THROW(methods::compile_network(problem, {.memory = 1 << 20}, context).finish(),
               OutOfReach);
}

}  // namespace
}  // namespace lovasz::testing::elimination_compiler
