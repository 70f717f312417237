// The method `cdcl`: conflict-driven clause learning, by CaDiCaL. The problem is encoded as CNF by
// the compiler's encoder, which gives a literal for each value of each variable, and a solution is
// read back from those literals. The CNF is satisfiable exactly if the problem is, so this
// search can refute a problem. Its time is exponential at worst.

#include "methods/cdcl/sat_encoding.hpp"

namespace lovasz::methods {

exec::Resumable<> SatEncoding::load() {
  // The encoder may eliminate variables outside the projection, so the projection is dropped.
  std::optional<model::Problem> whole;
  if (problem_.projection) whole.emplace(problem_).projection.reset();
  const model::Problem& encoded = whole ? *whole : problem_;
  cnf::Cnf cnf = co_await cnf::encode(encoded, true, meter_.control());
  literals_ = std::move(cnf.values);
  sat_.emplace(cnf.variables(), meter_.control());
  for (const cnf::Clause& clause : cnf.clauses) {
    meter_.spend(cnf::Sat::kWorkToAddLiteral * clause.size());
    co_yield meter_.unpaid();
    sat_->add(clause);
  }
}

cnf::Clause SatEncoding::negation(std::span<const model::Pin> values) const {
  cnf::Clause clause;
  for (const model::Pin pin : values) clause.push_back(~literal(pin));
  return clause;
}

void SatEncoding::forbid(std::span<const model::Pin> nogood) {
  sat_->add(negation(nogood));
}

exec::Resumable<SearchResult> SatEncoding::solve(std::vector<model::Pin> assumed) {
  std::vector<model::Lit> given;
  for (const model::Pin pin : assumed) given.push_back(literal(pin));
  auto solving = solve(given, {});
  SearchResult found;
  found.solution = co_await solving;
  found.refuted = !found.solution;
  co_return found;
}

exec::Resumable<std::optional<Assignment>> SatEncoding::solve(std::span<const model::Lit> given,
                                                              std::span<const model::Pin> unlike) {
  const cnf::Clause differs = negation(unlike);
  const bool satisfiable = co_await sat_->satisfiable(given, meter_, differs);
  if (!satisfiable) co_return std::nullopt;
  Assignment values(problem_.variables, 0);
  for (model::Var v = 0; v < problem_.variables; ++v) {
    while (!sat_->holds(literals_.literal(v, values[v]))) ++values[v];
  }
  co_return values;
}

exec::Resumable<SearchResult> cdcl(const model::Problem& problem, const exec::Context& context) {
  SatEncoding encoding(problem, context.control());
  co_await encoding.load();
  auto search = encoding.solve({});
  co_return co_await search;
}

}  // namespace lovasz::methods
