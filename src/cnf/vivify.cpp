#include <algorithm>

#include "cnf/preprocess.hpp"
#include "cnf/propagator.hpp"

namespace lovasz::cnf {
namespace {

/// Assumes the clause's literals false in turn, with the clause itself switched off.
/// Returns whether the other clauses imply it; if not, drops the literals that they falsify.
bool redundant(Clause& clause, Propagator& propagator) {
  Clause kept;
  bool implied = false;
  for (const Lit lit : clause) {
    if (propagator.is_false(lit)) continue;
    implied = propagator.is_true(lit);
    if (implied) break;
    kept.push_back(lit);
    propagator.decide(~lit);
    implied = !propagator.propagate();
    if (implied) break;
  }
  propagator.backtrack(0);
  if (!implied) clause = std::move(kept);
  return implied;
}

}  // namespace

exec::Resumable<> vivify(Cnf& cnf, exec::Meter& meter) {
  Propagator propagator(cnf.variables(), meter);
  // Long clauses go first: they cost the search most, and short ones are their likely reasons.
  std::ranges::stable_sort(cnf.clauses, std::greater{}, &Clause::size);
  std::vector<Propagator::Ref> refs;
  refs.reserve(cnf.clauses.size());
  for (const Clause& clause : cnf.clauses) refs.push_back(propagator.add(clause));
  std::vector<Clause> result;
  for (std::size_t i = 0; i < cnf.clauses.size(); ++i) {
    Clause& clause = cnf.clauses[i];
    if (!meter.exhausted()) {
      co_yield meter.unpaid();
      propagator.detach(refs[i]);
      const Clause before = clause;
      if (redundant(clause, propagator)) continue;
      propagator.add(clause.size() >= 2 ? clause : before);
    }
    result.push_back(std::move(clause));
  }
  cnf.clauses = std::move(result);
  cnf.fix({});
}

}  // namespace lovasz::cnf
