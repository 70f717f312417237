#include "methods/repair/counting.hpp"

#include <algorithm>
#include <set>

#include "lemma/local_count.hpp"
#include "model/queries.hpp"
#include "model/relation.hpp"

namespace lovasz::methods {
namespace {

using lemma::LocalCounter;

constexpr std::uint64_t kCountBudget = 20'000'000;

/// The live, unsatisfied constraints connected to `c`, unless they are too many.
std::optional<LocalCounter::Constraints> component(const model::Problem& problem,
                                                   const lemma::Conflicts& conflicts,
                                                   const lemma::IncrementalCertificate& certificate,
                                                   model::ConstraintId c) {
  LocalCounter::Constraints found{c};
  std::set<model::ConstraintId> seen{c};
  for (std::size_t next = 0; next < found.size(); ++next) {
    if (found.size() > LocalCounter::kMostConstraints) return {};
    for (const model::Lit lit : problem.scope(found[next])) {
      if (!certificate.pins().unset(lit.var())) continue;
      for (const lemma::ListId list : {lit.code, lit.code ^ 1}) {
        for (const model::ConstraintId d : conflicts[list]) {
          if (!certificate.live(d) || !seen.insert(d).second) continue;
          if (!model::satisfied(problem, d, certificate.pins().values())) found.push_back(d);
        }
      }
    }
  }
  found.erase(found.begin());
  return found;
}

}  // namespace

CountOutcome draw_by_counting(const model::Problem& problem, const lemma::Conflicts& conflicts,
                              lemma::IncrementalCertificate& certificate, model::ConstraintId c,
                              exec::Meter& meter, exec::Random& random,
                              std::vector<model::Pin>& out) {
  const auto constraints = component(problem, conflicts, certificate, c);
  if (!constraints) return CountOutcome::kTooLarge;
  const lemma::IncrementalCertificate::Scope scope(certificate);
  model::Pinning& pins = certificate.trial_pins();
  LocalCounter counter(problem, pins, meter);
  for (const model::Lit lit : problem.scope(c)) {
    if (!pins.unset(lit.var())) continue;
    const auto masses =
        counter.masses(*constraints, lit.var(), std::min(kCountBudget, meter.left()));
    if (!masses) return CountOutcome::kTooLarge;
    if (std::ranges::max(*masses) == 0) return CountOutcome::kNoSolution;
    const auto bits = [&] { return random.bits(); };
    out.push_back({lit.var(), model::draw_by_mass(lemma::scaled_to_doubles(*masses), bits)});
    pins.pin(lit.var(), out.back().value);
    if (model::satisfied(problem, c, pins.values())) return CountOutcome::kSatisfied;
  }
  return CountOutcome::kViolated;
}

}  // namespace lovasz::methods
