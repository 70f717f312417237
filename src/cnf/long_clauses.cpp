#include <algorithm>

#include "cnf/preprocess.hpp"

namespace lovasz::cnf {
namespace {

constexpr std::size_t kLongestClause = 1024;
constexpr std::size_t kInputsPerGate = 16;

/// Returns a new variable that is defined as the OR of `inputs`.
Lit define_or(std::span<const Lit> inputs, Cnf& cnf) {
  const Lit gate = Lit::of(cnf.variables());
  const bool hidden =
      std::ranges::any_of(inputs, [&](Lit lit) { return cnf.roles[lit.var()] == Role::kHidden; });
  cnf.roles.push_back(hidden ? Role::kHidden : Role::kCounted);
  for (const Lit input : inputs) cnf.clauses.push_back({~input, gate});
  cnf.clauses.emplace_back(inputs.begin(), inputs.end()).push_back(~gate);
  return gate;
}

}  // namespace

void split_long_clauses(Cnf& cnf) {
  for (std::size_t c = 0, given = cnf.clauses.size(); c < given; ++c) {
    if (cnf.clauses[c].size() <= kLongestClause) continue;
    Clause level = std::move(cnf.clauses[c]);
    while (level.size() > kInputsPerGate) {
      Clause gates;
      for (std::span<const Lit> rest = level; !rest.empty();) {
        const auto inputs = rest.first(std::min(kInputsPerGate, rest.size()));
        gates.push_back(define_or(inputs, cnf));
        rest = rest.subspan(inputs.size());
      }
      level = std::move(gates);
    }
    cnf.clauses[c] = std::move(level);
  }
}

}  // namespace lovasz::cnf
