#include <gtest/gtest.h>

#include <numeric>
#include <set>

#include "api/access.hpp"
#include "lemma/confidence.hpp"
#include "lemma/factory.hpp"
#include "lemma/incremental_certificate.hpp"
#include "lemma/local_count.hpp"
#include "model/queries.hpp"
#include "tests/support/statistics.hpp"

namespace lovasz::testing {
namespace {

using namespace lemma;
using model::ConstraintId;

/// The lemma's inequality for every live constraint, from the definition of a conflict.
::testing::AssertionResult certificate_holds(const model::Problem& problem,
                                             const IncrementalCertificate& incremental,
                                             bool lopsided) {
  const model::Values pins = incremental.pins().values();
  const auto open = [&](ConstraintId c) {
    return incremental.live(c) && !model::satisfied(problem, c, pins);
  };
  const auto conflict = [&](ConstraintId c, ConstraintId d) {
    return std::ranges::any_of(problem.scope(c), [&](model::Lit a) {
      const auto hits = [&](model::Lit b) { return lopsided ? a == ~b : a.var() == b.var(); };
      return pins[a.var()] == model::kUnset && std::ranges::any_of(problem.scope(d), hits);
    });
  };
  for (ConstraintId c = 0; c < problem.constraints(); ++c) {
    if (!open(c)) continue;
    double right = probability_of(incremental.hazard(c));
    for (ConstraintId d = 0; d < problem.constraints(); ++d) {
      if (d != c && open(d) && conflict(c, d)) right *= 1 - probability_of(incremental.hazard(d));
    }
    if (model::violation_probability(problem, c, pins) > right)
      return ::testing::AssertionFailure() << "at " << c;
  }
  return ::testing::AssertionSuccess();
}

TEST(Certificate, TheWorstCaseGivesOneWithItsHeadroomFarInsideTheRange) {
  const exec::Context context(seeded());
  exec::Random random({3});
  for (const int narrowest : {12, 13}) {
    for (const bool lopsided : {false, true}) {
      const auto problem = random_cnf(random, 1000, 150, narrowest, 13).problem();
      const Conflicts conflicts(*problem, lopsided);
      const auto p = model::violation_probabilities(*problem);
      const Certificate found =
          certify(*problem, conflicts, p, {2.06, 1.5}, context).finish().value();
      for (ListId list = 0; list < conflicts.size(); ++list) {
        Hazard load = 0;
        for (const ConstraintId c : conflicts[list]) load += found.hazards[c];
        ASSERT_EQ(found.list_loads[list].load, load);
        ASSERT_GE(found.list_loads[list].budget, load);
      }
      std::set<Hazard> distinct;
      for (ConstraintId c = 0; c < problem->constraints(); ++c) {
        std::uint64_t budgets = 0;
        for (const model::Lit lit : problem->scope(c))
          budgets += found.list_loads[conflicts.conflicting(conflicts.own(lit))].budget;
        EXPECT_GE(probability_of(found.hazards[c]), 2.06 * p[c] * inflation(budgets));
        distinct.insert(found.hazards[c]);
      }
      // The ordinary search would give each clause an x of its own.
      EXPECT_EQ(distinct.size(), 14 - narrowest);
    }
  }
}

TEST(IncrementalCertificate, TheCertificateHoldsAfterEverySettlementAndEveryUndo) {
  const exec::Context context(seeded());
  exec::Random random({2});
  int settled = 0;
  int failed = 0;
  for (std::uint64_t round = 0; round < 60; ++round) {
    const bool lopsided = round % 2 == 0;
    Formula formula = generate_regular(60, 7, lopsided ? 5 : 3, round);
    if (round % 5 == 0) formula.set_weights(1, "1", "2");
    const auto problem = FormulaAccess::problem(formula);
    const Conflicts conflicts(*problem, lopsided);
    const Margins margins = std::array<Margins, 3>{{{2.06, 0.5}, {1.03, 1}, {1, 0}}}[round % 3];
    const auto certificate =
        certify(*problem, conflicts, model::violation_probabilities(*problem), margins, context)
            .finish();
    if (!certificate) continue;
    exec::Meter meter(context.control());
    IncrementalCertificate incremental(*problem, conflicts, *certificate, meter);
    for (int descent = 0; descent < 5; ++descent) {
      const IncrementalCertificate::Scope scope(incremental);
      for (model::Var v = 0; v < problem->variables; ++v) {
        ASSERT_TRUE(certificate_holds(*problem, incremental, lopsided));
        // Mostly the value that harms more clauses, so that some descents fail.
        const bool worse = conflicts[2 * v].size() < conflicts[2 * v + 1].size();
        const model::Pin pin{v, worse == random.flip(0.8) ? 1 : 0};
        incremental.pin({&pin, 1});
        if (random.flip(0.05))
          incremental.remove(static_cast<ConstraintId>(random.below(problem->constraints())));
        const bool holds = incremental.restore();
        ++(holds ? settled : failed);
        if (!holds) break;
      }
    }
  }
  EXPECT_GT(settled, 3000);
  EXPECT_GT(failed, 20);
}

TEST(Overlay, UndoesItsChangesWhetherItCopiesOrHashes) {
  exec::Random random({3});
  for (const std::size_t size : {5000, 1'000'000}) {
    const std::vector<std::uint32_t> base(size, 7);
    Overlay<std::uint32_t> overlay(base);
    std::vector<std::pair<std::size_t, std::vector<std::uint32_t>>> saved;
    std::vector<std::uint32_t> mirror(5000, 7);
    for (int level = 0; level < 8; ++level) {
      saved.emplace_back(overlay.mark(), mirror);
      for (std::uint32_t i = 0; i < 900; ++i) {
        const auto key = static_cast<std::uint32_t>(random.below(mirror.size()));
        overlay.set(key, mirror[key] = i);
      }
    }
    for (; !saved.empty(); saved.pop_back()) {
      overlay.undo(saved.back().first);
      for (std::uint32_t key = 0; key < mirror.size(); ++key)
        ASSERT_EQ(overlay[key], saved.back().second[key]);
    }
  }
}

TEST(Certificate, ThereIsNoneForAnUnsatisfiableFormula) {
  const auto problem = Spec{2, {{1, 2}, {1, -2}, {-1, 2}, {-1, -2}}}.problem();
  EXPECT_FALSE(certify(*problem, Conflicts(*problem), model::violation_probabilities(*problem), {},
                       exec::Context(seeded()))
                   .finish());
}

TEST(Factory, ScalesAndSubtractsAnUnknownProbability) {
  exec::Random random({4});
  constexpr std::uint64_t kFlips = 200'000;
  for (const double p : {0.05, 0.3, 0.44}) {
    const Coin coin = [&] { return random.flip(p); };
    std::uint64_t doubled = 0;
    std::uint64_t lessened = 0;
    for (std::uint64_t i = 0; i < kFlips; ++i) {
      doubled += linear_factory(coin, 2, 1 - 2 * p, random) ? 1 : 0;
      lessened += subtract_factory([&] { return !coin(); }, 0.4, 0.15, random) ? 1 : 0;
    }
    EXPECT_LT(binomial_z(doubled, kFlips, 2 * p), kTolerance);
    EXPECT_LT(binomial_z(lessened, kFlips, 0.6 - p), kTolerance);
  }
}

TEST(LocalCounter, MatchesBruteForceOrRunsOut) {
  exec::Random random({6});
  const Control control;
  exec::Meter meter(control);
  for (int round = 0; round < 200; ++round) {
    Spec spec = random_mix(random, 9);
    spec.projection.reset();
    const mpq_class whole = total(Spec{9, {}, {}, spec.weights}.solutions());
    if (whole == 0) continue;
    const auto problem = spec.problem();
    model::Pinning pins(9);
    LocalCounter counter(*problem, pins, meter);
    LocalCounter::Constraints all(problem->constraints());
    std::iota(all.begin(), all.end(), 0);
    const auto masses = counter.masses(all, 3, 100'000'000).value();
    for (const int value : {0, 1}) {
      EXPECT_NEAR(static_cast<double>(masses[value]),
                  mpq_class(total(spec.solutions({{4, value}})) / whole).get_d(), 1e-15);
    }
    EXPECT_FALSE(counter.masses(all, 3, 1));
    EXPECT_TRUE(pins.trail().empty());
  }
}

TEST(LocalCounter, MatchesBruteForceOnManyRareClauses) {
  constexpr int kFair = 5;
  constexpr int kVariables = 11;
  exec::Random random({7});
  const Control control;
  exec::Meter meter(control);
  for (int round = 0; round < 100; ++round) {
    Spec spec{kVariables};
    for (int v = kFair + 1; v <= kVariables; ++v) spec.weights[v] = {1, 40};
    const mpq_class whole = total(spec.solutions());
    for (int c = between(random, 4, 20); c != 0; --c) {
      spec.clauses.push_back(random_clause(random, kFair, between(random, 0, 2)));
      spec.clauses.back().push_back(between(random, kFair + 1, kVariables));
    }
    const auto problem = spec.problem();
    model::Pinning pins(kVariables);
    LocalCounter counter(*problem, pins, meter);
    const LocalCounter::Constraints all = model::indices(problem->constraints());
    EXPECT_FALSE(counter.holds(all, 1));
    EXPECT_NEAR(static_cast<double>(counter.holds(all, 100'000'000).value()),
                mpq_class(total(spec.solutions()) / whole).get_d(), 1e-15);
    EXPECT_TRUE(pins.trail().empty());
  }
}

TEST(Confidence, GivesThePoissonLimits) {
  EXPECT_NEAR(rate_upper_bound(0, 1000, 0.05), 0.0029957, 1e-7);
  EXPECT_NEAR(rate_upper_bound(2, 1000, 0.05), 0.0062958, 1e-7);
}

}  // namespace
}  // namespace lovasz::testing
