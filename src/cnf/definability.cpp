#include <algorithm>
#include <array>

#include "cnf/gates.hpp"
#include "cnf/preprocess.hpp"

namespace lovasz::cnf {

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
