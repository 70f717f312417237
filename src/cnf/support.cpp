#include "cnf/support.hpp"

#include <algorithm>

#include "cnf/preprocess.hpp"

namespace lovasz::cnf {
namespace {

/// Hides each kept variable that is equal in any two solutions that agree on the other kept ones.
exec::Resumable<> hide_defined(Cnf& cnf, exec::Meter& meter) {
  constexpr std::uint64_t kBudgetPerVariable = 400'000;
  const std::uint32_t n = cnf.variables();
  const auto in_copy = [&](Lit lit) { return Lit::of(lit.var() + n, lit.positive()); };
  std::vector<bool> occurs(n);
  co_yield Sat::kWorkToAddLiteral * 2 * cnf.literals();
  Sat sat(3 * n, meter.control());
  for (Clause clause : cnf.clauses) {
    for (const Lit lit : clause) occurs[lit.var()] = true;
    sat.add(clause);
    std::ranges::transform(clause, clause.begin(), in_copy);
    sat.add(clause);
  }
  // Each of these makes one variable equal to its copy.
  std::vector<Lit> assumed;
  for (Var v = 0; v < n; ++v) {
    if (cnf.roles[v] != Role::kKept || !occurs[v]) continue;
    const Lit equal = assumed.emplace_back(Lit::of(2 * n + v));
    for (const Lit lit : {Lit::of(v), ~Lit::of(v)}) sat.add({~equal, lit, ~in_copy(lit)});
  }
  while (!assumed.empty() && !meter.exhausted()) {
    co_yield meter.unpaid();
    const Lit equal = assumed.back();
    const Lit lit = Lit::of(equal.var() - 2 * n);
    assumed.back() = lit;
    assumed.push_back(~in_copy(lit));
    const bool defined = sat.solve(assumed, kBudgetPerVariable, meter) == Sat::Answer::kNo;
    assumed.resize(assumed.size() - 2);
    sat.add({defined ? ~equal : equal});
    if (defined) cnf.roles[lit.var()] = Role::kHidden;
  }
}

SupportedFormula renumber(Cnf cnf) {
  SupportedFormula out{.encoded_variables = cnf.variables()};
  const std::vector<bool> removed = cnf.removed();
  std::vector<Var> local(cnf.variables(), model::kNoVar);
  for (const Clause& clause : cnf.clauses) {
    for (const Lit lit : clause) local[lit.var()] = 0;
  }
  for (const Role role : {Role::kKept, Role::kHidden}) {
    out.support = static_cast<std::uint32_t>(out.originals.size());
    for (Var v = 0; v < cnf.variables(); ++v) {
      if (cnf.roles[v] != role || removed[v]) continue;
      if (local[v] != model::kNoVar) {
        local[v] = static_cast<Var>(out.originals.size());
        out.originals.push_back(v);
      } else if (role == Role::kKept) {
        out.free.push_back(v);
      } else {
        // Any value will do, but the variables that were removed before may depend on it.
        cnf.removals.push_back({Removal::Kind::kFixed, ~Lit::of(v), {}, {}});
      }
    }
  }
  out.recovery = cnf.recovery();
  for (const Clause& clause : cnf.clauses) {
    for (const Lit lit : clause)
      out.clauses.items.push_back(Lit::of(local[lit.var()], lit.positive()));
    out.clauses.close();
  }
  return out;
}

}  // namespace

// A gate may count as hidden, since the inputs leave it one value in any extension.
exec::Resumable<std::optional<SupportedFormula>> simplify_over_support(Cnf cnf, const Gates& gates,
                                                                       bool shrink,
                                                                       exec::Meter& meter) {
  constexpr std::uint64_t kTechniqueWork = 500'000'000;
  constexpr std::uint64_t kShrinkingWork = 50'000'000;
  std::ranges::fill(cnf.roles, Role::kHidden);
  for (const Var v : gates.inputs) cnf.roles[v] = Role::kKept;
  cnf.fix({});
  if (std::ranges::any_of(cnf.clauses, &Clause::empty)) co_return std::nullopt;
  const bool satisfiable = co_await preprocess(cnf, Purpose::kSolving, kTechniqueWork, meter);
  if (!satisfiable) co_return std::nullopt;
  const Technique shrinking = [&](exec::Meter& own) { return hide_defined(cnf, own); };
  if (shrink) co_await apply(shrinking, kShrinkingWork, cnf, meter);
  co_return renumber(std::move(cnf));
}

}  // namespace lovasz::cnf
