#include "cnf/definability.hpp"

#include <algorithm>
#include <array>
#include <iterator>

#include "cnf/candidates.hpp"
#include "cnf/gates.hpp"
#include "cnf/preprocess.hpp"

namespace lovasz::cnf {
namespace {

/// The number of a clause's unset literals, and the last of them.
using UnsetLiterals = std::pair<std::size_t, Lit>;
/// Stands for that number in a satisfied clause.
constexpr std::size_t kSatisfiedClause = ~std::size_t{0};

UnsetLiterals unset_in(const Clause& clause, Var struck, const model::Pinning& pins) {
  UnsetLiterals found;
  for (const Lit lit : clause) {
    if (pins[lit.var()] == lit.value()) return {kSatisfiedClause, lit};
    if (lit.var() != struck && pins.unset(lit.var())) found = {found.first + 1, lit};
  }
  return found;
}

/// Padoa's test: some variables define another if it is equal in any two solutions that agree on
/// them. A model of one of its solvers is such a pair of solutions.
struct PadoaTest {
  /// The solutions share the variables of a later role than `last_copied`. The solver has `spare`
  /// more variables, after the two copies of the formula's.
  [[nodiscard]] std::unique_ptr<Sat> make_solver(std::uint32_t spare,
                                                 const Control& control) const {
    auto sat = std::make_unique<Sat>(2 * cnf.variables() + spare, control);
    const auto copied = [&](Lit lit) { return cnf.roles[lit.var()] <= last_copied; };
    for (Clause clause : cnf.clauses) {
      sat->add(clause);
      if (std::ranges::none_of(clause, copied)) continue;
      for (Lit& lit : clause) lit = copied(lit) ? copy(lit) : lit;
      sat->add(clause);
    }
    return sat;
  }
  /// The literal in the second solution. Its variable must not be shared.
  [[nodiscard]] Lit copy(Lit lit) const {
    return Lit::of(lit.var() + cnf.variables(), lit.positive());
  }
  Sat::Answer can_differ(Sat& sat, Var v, std::vector<Lit> assumed, std::uint64_t budget,
                         exec::Meter& meter) const {
    assumed.insert(assumed.end(), {Lit::of(v), ~copy(Lit::of(v))});
    return sat.solve(assumed, budget, meter);
  }

  const Cnf& cnf;
  Role last_copied;
};

/// The variables of this role that are in some clause.
std::vector<bool> occurring(const Cnf& cnf, Role role) {
  std::vector<bool> found(cnf.variables());
  for (const Clause& clause : cnf.clauses) {
    for (const Lit lit : clause) found[lit.var()] = cnf.roles[lit.var()] == role;
  }
  return found;
}

}  // namespace

bool LocalDefinability::defines(Var v, ClauseNumbers clauses) {
  constexpr int kMostPasses = 300;
  passes_left_ = kMostPasses;
  // A clause sets one variable at most, and so does a pass. A longer clause cannot become false,
  // and reading it for each of its variables would take quadratic time.
  short_.clear();
  std::ranges::copy_if(clauses, std::back_inserter(short_), [&](std::uint32_t c) {
    return cnf_.clauses[c].size() <= clauses.size() + kMostPasses;
  });
  pins_.undo(0);
  return refute(v, short_, nullptr);
}

bool LocalDefinability::defines(Var v, ClauseNumbers clauses, std::vector<bool>& core) {
  constexpr int kMostPasses = 256;
  passes_left_ = kMostPasses;
  pins_.undo(0);
  return refute(v, clauses, &core);
}

// The core is the clauses that become false. So for a core, a unit clause is branched on instead of
// propagated, and its second branch marks it.
bool LocalDefinability::refute(Var struck, ClauseNumbers clauses, std::vector<bool>* core) {
  const bool propagate = core == nullptr;
  UnsetLiterals shortest;
  do {
    if (passes_left_-- <= 0) return false;
    shortest.first = kSatisfiedClause;
    for (const std::uint32_t c : clauses) {
      meter_.spend(cnf_.clauses[c].size());
      const UnsetLiterals unset = unset_in(cnf_.clauses[c], struck, pins_);
      if (unset.first == 0) {
        if (core != nullptr) (*core)[c] = true;
        return true;
      }
      if (propagate && unset.first == 1) pins_.pin(unset.second.var(), unset.second.value());
      if (propagate ? unset < shortest : unset.first < shortest.first) shortest = unset;
    }
  } while (propagate && shortest.first == 1);
  if (shortest.first == kSatisfiedClause) return false;
  const std::size_t mark = pins_.mark();
  return std::ranges::all_of(std::array{shortest.second, ~shortest.second}, [&](Lit lit) {
    pins_.undo(mark);
    pins_.pin(lit.var(), lit.value());
    return refute(struck, clauses, core);
  });
}

exec::Resumable<> promote_gates(Cnf& cnf, exec::Meter& meter) {
  if (std::ranges::count(cnf.roles, Role::kHidden) == 0) co_return;
  const Gates found = co_await find_gates(cnf, meter);
  for (const Var v : found.gates) cnf.roles[v] = std::max(cnf.roles[v], Role::kCounted);
}

exec::Resumable<> promote_defined(Cnf& cnf, exec::Executor& executor, exec::Meter& meter) {
  constexpr std::uint64_t kBudgetPerVariable = 8'000'000;
  const std::vector<bool> hidden = occurring(cnf, Role::kHidden);
  std::vector<Lit> candidates;
  for (Var v = cnf.variables(); v-- > 0;) {
    if (hidden[v]) candidates.push_back(Lit::of(v));
  }
  if (candidates.empty()) co_return;
  const PadoaTest padoa{cnf, Role::kHidden};
  CandidateTest test{.literals = 2 * cnf.literals(), .work_per_candidate = kBudgetPerVariable};
  test.make_solver = [&] { return padoa.make_solver(0, meter.control()); };
  test.find_counterexample = [&](Sat& sat, Lit lit, std::uint64_t budget, exec::Meter& own) {
    return padoa.can_differ(sat, lit.var(), {}, budget, own);
  };
  test.drop_refuted = [&](const Sat& sat, std::vector<Lit>& left) {
    std::erase_if(left, [&](Lit lit) { return sat.holds(lit) != sat.holds(padoa.copy(lit)); });
  };
  test.add_proved = [&](Sat& sat, Lit defined) {
    for (const Lit lit : {defined, ~defined}) sat.add({lit, ~padoa.copy(lit)});
  };
  co_yield Sat::kWorkToAddLiteral* test.literals;
  const std::unique_ptr<Sat> first = test.make_solver();
  const TestedCandidates tested =
      co_await test_candidates(std::move(candidates), test, *first, executor, meter);
  for (const Lit lit : tested.proved) cnf.roles[lit.var()] = Role::kCounted;
}

exec::Resumable<> hide_defined(Cnf& cnf, exec::Meter& meter) {
  constexpr std::uint64_t kBudgetPerVariable = 400'000;
  co_yield exec::Stage("definability");
  const std::uint32_t n = cnf.variables();
  const std::vector<bool> candidate = occurring(cnf, Role::kKept);
  co_yield Sat::kWorkToAddLiteral * 2 * cnf.literals();
  const PadoaTest test{cnf, Role::kKept};
  const std::unique_ptr<Sat> sat = test.make_solver(n, meter.control());
  // Each of these makes one variable equal to its copy.
  std::vector<Lit> assumed;
  for (Var v = 0; v < n; ++v) {
    if (!candidate[v]) continue;
    const Lit equal = assumed.emplace_back(Lit::of(2 * n + v));
    for (const Lit lit : {Lit::of(v), ~Lit::of(v)}) sat->add({~equal, lit, ~test.copy(lit)});
  }
  while (!assumed.empty() && !meter.exhausted()) {
    co_yield meter.unpaid();
    const Lit equal = assumed.back();
    assumed.pop_back();
    const Var v = equal.var() - 2 * n;
    const bool defined =
        test.can_differ(*sat, v, assumed, kBudgetPerVariable, meter) == Sat::Answer::kNo;
    sat->add({defined ? ~equal : equal});
    if (defined) cnf.roles[v] = Role::kHidden;
  }
}

}  // namespace lovasz::cnf
