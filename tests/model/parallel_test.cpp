// The parallel builders against plain loops, on inputs that are large enough for many tasks.

#include <gtest/gtest.h>

#include "model/components.hpp"
#include "model/parallel_lists.hpp"
#include "model/propagate.hpp"
#include "model/queries.hpp"
#include "model/union_find.hpp"
#include "tests/support/oracle.hpp"

namespace lovasz::testing {
namespace {

using namespace model;

TEST(Invert, EqualsACountingSortForAnyNumberOfKeys) {
  const auto executor = exec::make_executor("tbb", 3);
  for (const std::uint32_t keys : {1, 2, 513, 1024, 70'001, 9'000'000}) {
    constexpr std::uint32_t kSources = 50'001;
    const auto each = [&](std::uint32_t source, const auto& emit) {
      for (std::uint32_t i = 0; i < source % 4; ++i) emit((source * 2654435761U + i) % keys);
      if (source % 1000 == 0) emit(keys - 1);
    };
    const auto expected = Lists<std::uint32_t>::group(keys, [&](const auto& emit) {
      for (std::uint32_t source = 0; source < kSources; ++source)
        each(source, [&](std::uint32_t key) { emit(key, source); });
    });
    const auto found = invert(keys, kSources, *executor, each);
    EXPECT_TRUE(found.starts == expected.starts && found.items == expected.items) << keys;
  }
}

/// For each variable the least of its component, or kNoVar if no open clause has it unset.
std::vector<Var> least_of_components(const Problem& problem, const Pinning& pins) {
  UnionFind sets(problem.variables);
  std::vector<Var> least(problem.variables, kNoVar);
  for (ConstraintId c = 0; c < problem.constraints(); ++c) {
    if (satisfied(problem, c, pins.values())) continue;
    Var root = kNoVar;
    for (const Lit lit : problem.scope(c)) {
      if (!pins.unset(lit.var())) continue;
      root = root == kNoVar ? sets.find(lit.var()) : sets.join(root, lit.var());
      least[lit.var()] = 0;
    }
  }
  for (Var v = 0; v < problem.variables; ++v) least[v] = least[v] == kNoVar ? kNoVar : sets.find(v);
  return least;
}

ProblemPtr sparse_with_units(std::uint32_t clauses) {
  exec::Random random({clauses});
  Spec spec{120'000};
  for (std::uint32_t c = 0; c < clauses; ++c) {
    // The last clauses form components of their own, which the giant set must not take in.
    const int first = c + 900 < clauses ? 0 : 110'000;
    auto clause = random_clause(random, first == 0 ? 110'000 : 10'000, c % 500 == 0 ? 1 : 3);
    for (int& literal : clause) literal += literal > 0 ? first : -first;
    spec.clauses.push_back(clause);
  }
  return spec.problem();
}

std::vector<int> in_original_variables(const Part& part) {
  std::vector<int> literals;
  for (ConstraintId c = 0; c < part.problem->constraints(); ++c) {
    for (const Lit lit : part.problem->scope(c))
      literals.push_back(Lit::of(part.variables[lit.var()], lit.positive()).dimacs());
    literals.push_back(0);
  }
  return literals;
}

TEST(Components, AreThoseOfOneThreadBelowAndAboveTheGiantComponent) {
  const auto executor = exec::make_executor("tbb", 3);
  for (const std::uint32_t clauses : {17'000, 60'000, 200'000}) {
    const ProblemPtr problem = sparse_with_units(clauses);
    Pinning pins(problem->variables);
    ASSERT_TRUE(propagate(*problem, {}, pins, *executor));
    Components components(problem, pins, *executor);
    std::vector<Var> least(problem->variables, kNoVar);
    std::size_t listed = components.free().size() + pins.trail().size();
    std::vector<std::uint32_t> all;
    std::vector<int> expected;
    for (std::uint32_t i = 0; i < components.size(); all.push_back(i++)) {
      for (const Var v : components.variables(i)) least[v] = components.variables(i).front();
      listed += components.variables(i).size();
      for (const ConstraintId c : components.constraints(i)) {
        for (const Lit lit : problem->scope(c)) {
          if (!pins.unset(lit.var())) continue;
          ASSERT_EQ(least[lit.var()], components.variables(i).front());
          expected.push_back(lit.dimacs());
        }
        expected.push_back(0);
      }
    }
    EXPECT_TRUE(least == least_of_components(*problem, pins));
    EXPECT_EQ(listed, problem->variables);

    const Part part = components.extract(all, *executor);
    EXPECT_TRUE(in_original_variables(part) == expected);
  }
}

}  // namespace
}  // namespace lovasz::testing
