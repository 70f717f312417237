#include "cnf/definability.hpp"

#include <algorithm>
#include <array>
#include <iterator>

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

exec::Resumable<> promote_defined(Cnf& cnf, const Control& control, exec::Meter& meter) {
  constexpr std::uint64_t kBudgetPerVariable = 8'000'000;
  const std::uint32_t n = cnf.variables();
  const auto hidden = [&](Lit lit) { return cnf.roles[lit.var()] == Role::kHidden; };
  const auto in_copy = [&](Lit lit) {
    return hidden(lit) ? Lit::of(lit.var() + n, lit.positive()) : lit;
  };
  std::vector<bool> candidate(n);
  for (const Clause& clause : cnf.clauses) {
    for (const Lit lit : clause) candidate[lit.var()] = hidden(lit);
  }
  if (std::ranges::find(candidate, true) == candidate.end()) co_return;
  co_yield Sat::kWorkToAddLiteral * 2 * cnf.literals();

  // A model of `sat` is a pair of solutions that agree on the counted variables.
  Sat sat(2 * n, control);
  for (Clause clause : cnf.clauses) {
    sat.add(clause);
    if (std::ranges::none_of(clause, hidden)) continue;
    std::ranges::transform(clause, clause.begin(), in_copy);
    sat.add(clause);
  }
  for (Var v = 0; v < n && !meter.exhausted(); ++v) {
    if (!candidate[v]) continue;
    co_yield meter.unpaid();
    const Lit lit = Lit::of(v);
    const auto answer = sat.solve(std::array{lit, ~in_copy(lit)}, kBudgetPerVariable, meter);
    if (answer == Sat::Answer::kNo) {
      sat.add({lit, ~in_copy(lit)});
      sat.add({~lit, in_copy(lit)});
      cnf.roles[v] = Role::kCounted;
    }
    for (Var u = v + 1; u < n && answer == Sat::Answer::kYes; ++u) {
      candidate[u] = candidate[u] && sat.holds(Lit::of(u)) == sat.holds(in_copy(Lit::of(u)));
    }
  }
}

}  // namespace lovasz::cnf
