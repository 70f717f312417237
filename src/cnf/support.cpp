#include "cnf/support.hpp"

#include <algorithm>

#include "cnf/preprocess.hpp"

namespace lovasz::cnf {
namespace {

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
  const bool satisfiable =
      co_await preprocess(cnf, Purpose::kSolving, kTechniqueWork, exec::serial(), meter);
  if (!satisfiable) co_return std::nullopt;
  const Technique shrinking = [&](exec::Meter& own) { return hide_defined(cnf, own); };
  if (shrink) co_await apply(shrinking, kShrinkingWork, cnf, meter);
  co_return renumber(std::move(cnf));
}

}  // namespace lovasz::cnf
