#pragma once

// The local lemma certificate (Erdős and Lovász; for clauses, the lopsided form of Erdős and
// Spencer). It gives each constraint c an x(c) < 1 with x(c) >= p(c) / prod(1 - x(d)), over the d
// that conflict with c, where p(c) is the probability that independent draws violate c. The formula
// is then satisfiable, and the solutions of any subset of the other constraints violate c with
// probability at most x(c). The methods take their bounds from it, because the papers' own
// conditions hold for hardly any practical input. certify() starts from x = p and raises x until
// the inequalities hold with outward rounding, so a certificate that it returns is valid, though it
// may miss one. A round is linear in the formula's size, and there are at most 200. Far inside the
// lemma's range, the longest list and the widest constraint give a certificate in one step.

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "exec/context.hpp"
#include "exec/random.hpp"
#include "exec/resumable.hpp"
#include "lemma/conflicts.hpp"

namespace lovasz::lemma {

/// -log(1 - x) in units of 2^-26. Whole numbers make every sum, and its undoing, exact.
using Hazard = std::uint32_t;

constexpr double kHazardUnit = 0x1p-26;
/// No list may have a larger load, so sums never overflow.
constexpr Hazard kMaxLoad = Hazard{1} << 30;
/// No certificate has a larger x.
constexpr double kMaxBound = 0.95;
/// This factor exceeds the rounding error of a product of a million doubles, and of exp and log.
constexpr double kRoundUp = 1 + 1e-9;

/// The least hazard whose x is certainly no less than `x`, which is at most kMaxBound.
inline Hazard hazard_above(double x) {
  return static_cast<Hazard>(-std::log1p(-x) * kRoundUp / kHazardUnit) + 1;
}
inline double probability_of(Hazard hazard) {
  return -std::expm1(-kHazardUnit * hazard);
}
/// 1 / prod(1 - x) over constraints whose hazards sum to this.
inline double inflation(std::uint64_t hazards) {
  return std::exp(kHazardUnit * static_cast<double>(hazards));
}

/// Flipping x(d) for one constraint after another, the first success comes where their hazards
/// add up to more than this. What is left of it after some failures is as good as a fresh one.
inline double draw_gap(exec::Random& random) {
  return random.exponential() / kHazardUnit;
}

/// How far a certificate exceeds what the lemma needs, so that it survives some pinning.
struct Margins {
  /// Each x is this many times what the lemma needs.
  double headroom = 1;
  /// Each budget exceeds its load by about this many of its list's constraints.
  double slack = 0;
};

/// A certificate, with each x(c) stored as its hazard in `hazards`. It holds when, for every list
/// of Conflicts and every constraint c,
///
///     load(list) = the sum of its members' hazards <= budget(list), and
///     x(c) >= headroom * p(c) * inflation(B(c)),
///
/// where B(c) sums the budgets of the lists that conflict with c, less c's own hazard in each.
struct Certificate {
  struct ListLoad {
    Hazard load = 0;
    Hazard budget = 0;
  };

  Margins margins;
  model::RawArray<Hazard> hazards;
  model::RawArray<ListLoad> list_loads;
};

/// Looks for a certificate, given bounds `p` on the violation probabilities.
exec::Resumable<std::optional<Certificate>> certify(const model::Problem& problem,
                                                    const Conflicts& conflicts,
                                                    std::span<const double> p, Margins margins,
                                                    const exec::Context& context);

}  // namespace lovasz::lemma
