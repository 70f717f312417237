#include "cnf/cnf.hpp"

#include <algorithm>
#include <ranges>

#include "model/propagate.hpp"

namespace lovasz::cnf {

std::uint64_t Cnf::literals() const {
  std::uint64_t total = 0;
  for (const Clause& clause : clauses) total += clause.size();
  return total;
}

std::vector<bool> Cnf::removed() const {
  std::vector<bool> gone(variables());
  for (const Removal& removal : removals) gone[removal.lit.var()] = true;
  return gone;
}

Recovery Cnf::recovery() const {
  Recovery out;
  for (const Removal& removal : std::views::reverse(removals)) {
    const Lit lit = removal.lit;
    if (removal.kind == Removal::Kind::kAlias) {
      out.lists.push(Clause{lit.positive() ? ~removal.alias_of : removal.alias_of});
    } else if (removal.kind == Removal::Kind::kFixed && lit.positive()) {
      out.lists.close();
    }
    for (const Clause& rest : removal.clauses) out.lists.push(rest);
    out.targets.push_back(lit.var());
    out.ends.push_back(out.lists.size());
  }
  return out;
}

void recover_field(const model::Domain& domain, Var first_column, Var first_value, Cnf& cnf) {
  for (std::uint32_t bit = 0; bit < domain.width(); ++bit) {
    Removal& column =
        cnf.removals.emplace_back(Removal{Removal::Kind::kEliminated, Lit::of(first_column + bit)});
    for (Var a = 0; a < static_cast<Var>(domain.size()); ++a) {
      if (((a >> bit) & 1) != 0) column.clauses.push_back({~Lit::of(first_value + a)});
    }
  }
}

void Cnf::substitute(const std::vector<Lit>& image) {
  for (Clause& clause : clauses) {
    for (Lit& lit : clause) lit = image[lit.code];
  }
  normalise();
}

void Cnf::normalise() {
  for (Clause& clause : clauses) model::sort_unique(clause);
  std::erase_if(clauses, [](const Clause& clause) {
    return std::ranges::adjacent_find(clause, {}, &Lit::var) != clause.end();
  });
  model::sort_unique(clauses);
}

void Cnf::fix(const std::vector<Lit>& units) {
  const auto is_unit = [](const Clause& clause) { return clause.size() == 1; };
  if (units.empty() && std::ranges::none_of(clauses, is_unit)) return;
  model::Problem problem;
  problem.variables = variables();
  for (const Clause& clause : clauses) problem.clauses.push(clause);
  for (const Lit unit : units) problem.clauses.push({&unit, 1});
  model::Pinning pins(variables());
  if (!model::propagate(problem, {}, pins)) {
    clauses.assign(1, {});
    return;
  }
  for (const Var v : pins.trail()) {
    removals.push_back({Removal::Kind::kFixed, Lit::of(v, pins[v] == 1), {}, {}});
  }
  std::erase_if(clauses, [&](const Clause& clause) {
    return std::ranges::any_of(clause, [&](Lit lit) { return pins[lit.var()] == lit.value(); });
  });
  for (Clause& clause : clauses)
    std::erase_if(clause, [&](Lit lit) { return !pins.unset(lit.var()); });
}

}  // namespace lovasz::cnf
