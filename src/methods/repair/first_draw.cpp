#include "methods/repair/first_draw.hpp"

#include <algorithm>
#include <bit>

namespace lovasz::methods {

using model::ConstraintId;
using model::Lit;

bool FirstDraws::apply_to(CertifiedView formula) {
  return formula.conflicts.lopsided() && formula.problem.measure.plain() &&
         lemma::IncrementalCertificate::absorbs_one_fair_pin(formula.certificate.margins);
}

std::size_t FirstDraws::draw(ConstraintId c, exec::Random& random, FirstDraw& out) {
  using enum FirstDraw::Outcome;
  const std::span<const Lit> clause = problem_.clauses[c];
  out.harmed.clear();
  out.outcome = kNone;
  if (clause.size() > FirstDraw::kWidest) return 0;

  std::uint64_t made_true = 0;
  while (made_true == 0) made_true = random.bits() >> (FirstDraw::kWidest - clause.size());
  out.width = clause.size();
  out.unchanged = out.width - static_cast<std::size_t>(std::popcount(made_true));
  std::size_t kept = 0;
  std::size_t flipped = out.unchanged;
  for (const Lit lit : clause) {
    const auto changes = static_cast<std::uint32_t>(std::exchange(made_true, made_true >> 1) & 1);
    out.lists[kept + (flipped - kept) * changes] = lit.code ^ changes;
    out.lists[out.width + flipped - out.unchanged] = lit.code;
    flipped += changes;
    kept += 1 - changes;
  }
  conflicts_.copy_all(out.changed(), out.harmed);

  // `survives` pins the new values, and `release` the old ones.
  const auto pinned = std::span(out.lists).first(out.width + out.released().size());
  neighbours_.resize(conflicts_.room_for(pinned));
  const std::size_t live = conflicts_.copy_below(pinned, c, neighbours_.data());
  out.outcome = has_repeat({neighbours_.data(), live})                    ? kOverlap
                : flip_until_success(out.falsified(), c, random, out.gap) ? kSurvivalCoin
                : flip_until_success(out.released(), c, random, out.gap)  ? kReleaseCoin
                                                                          : kSimple;
  return neighbours_.size() / 2;
}

// It may say yes wrongly, which only sends the repair the long way.
bool FirstDraws::has_repeat(std::span<const ConstraintId> clauses) {
  constexpr std::size_t kMostWorthChecking = 512;
  if (clauses.size() > kMostWorthChecking) return true;
  if (++stamp_ == 0) {
    std::ranges::fill(seen_, 0);
    stamp_ = 1;
  }
  std::uint8_t* const seen = seen_.data();
  const std::uint8_t stamp = stamp_;
#pragma GCC unroll 4
  for (const ConstraintId d : clauses) {
    if (std::exchange(seen[d % kFilterSize], stamp) == stamp && std::ranges::count(clauses, d) > 1)
      return true;
  }
  return false;
}

bool FirstDraws::flip_until_success(std::span<const lemma::ListId> lists, ConstraintId c,
                                    exec::Random& random, std::uint64_t& gap) {
  std::uint64_t total = 0;
  for (const lemma::ListId list : lists) total += loads_[list].load;
  if (gap_ >= static_cast<double>(total)) {
    gap_ -= static_cast<double>(total);
    return false;
  }
  std::uint64_t passed = 0;
  for (const lemma::ListId list : lists) {
    const lemma::Hazard load = loads_[list].load;
    if (gap_ >= load) {
      gap_ -= load;
    } else {
      const double within = std::exchange(gap_, lemma::draw_gap(random));
      std::uint64_t before = 0;
      // The members from c on are not in F, and their flips mean nothing.
      for (const ConstraintId d : conflicts_[list]) {
        if (d >= c) break;
        gap = passed + before;
        before += hazards_[d];
        if (within < static_cast<double>(before)) return true;
      }
    }
    passed += load;
  }
  return false;
}

}  // namespace lovasz::methods
