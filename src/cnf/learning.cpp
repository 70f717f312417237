// Conflict analysis and the upkeep of learned clauses, for Propagator.

#include <algorithm>
#include <utility>

#include "cnf/propagator.hpp"

namespace lovasz::cnf {
namespace {

constexpr double kActivityDecay = 1 - 1.0 / Propagator::kActivityMemory;
constexpr double kLargestBump = 1e100;
/// Learned clauses whose glue (LBD) is at most this are never deleted.
constexpr std::uint32_t kCoreGlue = 2;
/// A clause of more glue than this seldom propagates in another branch.
constexpr std::uint32_t kMostSharedGlue = 8;

}  // namespace

void Propagator::decay_activities() {
  bump_ /= kActivityDecay;
  if (bump_ <= kLargestBump) return;
  for (double& activity : activity_) activity /= bump_;
  bump_ = 1;
}

void Propagator::mark(Ref clause, Var except) {
  meter_.spend(4 * literals(clause).size());
  for (const Lit lit : literals(clause)) {
    const Var v = lit.var();
    if (v == except || seen_[v] != 0) continue;
    seen_[v] = 1;
    marked_.push_back(lit);
    ++marked_at_level_[levels_[v]];
    activity_[v] += bump_;
  }
}

// Resolves back along the trail to the first unique implication point of a decision level. A level
// that a learned clause opened has no decision, so all its literals are resolved away.
std::uint32_t Propagator::analyze() {
  ++conflicts_;
  decay_activities();
  marked_.clear();
  mark(conflict_, model::kNoVar);
  bool resolved = false;
  for (std::size_t i = trail_.size(); i-- > 0;) {
    const Var v = trail_[i].var();
    if (seen_[v] == 0) continue;
    const std::uint32_t level = levels_[v];
    const bool decided = reasons_[trail_[starts_[level - 1]].var()] == kNoReason;
    if (--marked_at_level_[level] == 0 && decided) {
      finish_learning(~trail_[i], resolved);
      return level;
    }
    seen_[v] = 0;
    mark(reasons_[v], v);
    resolved = true;
  }
  return 0;
}

void Propagator::finish_learning(Lit asserted, bool resolved) {
  const auto redundant = [&](Lit lit) {
    const Ref reason = reasons_[lit.var()];
    return reason != kNoReason &&
           std::ranges::all_of(literals(reason), [&](Lit l) { return seen_[l.var()] != 0; });
  };
  learned_.assign(1, asserted);
  std::uint32_t levels = 1;
  for (const Lit lit : marked_) {
    if (lit == asserted || seen_[lit.var()] == 0) continue;
    if (std::exchange(marked_at_level_[levels_[lit.var()]], 0) != 0) ++levels;
    if (!redundant(lit)) learned_.push_back(lit);
  }
  for (const Lit lit : marked_) seen_[lit.var()] = 0;
  // With no backjumping, a unit clause can go unnoticed and later be the asserting clause itself.
  if (!resolved) {
    learned_ref_ = conflict_;
    return;
  }
  if (learned_.size() > 2) {
    std::iter_swap(learned_.begin() + 1,
                   std::max_element(learned_.begin() + 1, learned_.end(), [&](Lit a, Lit b) {
                     return levels_[a.var()] < levels_[b.var()];
                   }));
  }
  learned_ref_ = store(learned_, levels);
  learned_refs_.push_back(learned_ref_);
  if (levels <= kMostSharedGlue && learned_.size() > 1)
    best_learned_.push_back({learned_, levels, marked_});
}

// It watches the literals that backtracking frees first. If the clause is unit or false already,
// that goes unnoticed, which loses only pruning.
void Propagator::learn(const Learned& learned) {
  meter_.spend(4 * learned.clause.size() + learned.involved.size());
  // Workers whose activities agree branch alike, and so meet the same components.
  decay_activities();
  for (const Lit lit : learned.involved) activity_[lit.var()] += bump_;
  Clause clause = learned.clause;
  std::ranges::partial_sort(clause, clause.begin() + 2, std::greater{}, [&](Lit lit) {
    return std::pair(is_false(lit) ? levels_[lit.var()] : level() + 1, lit.code);
  });
  learned_refs_.push_back(store(clause, learned.glue));
}

bool Propagator::restart_like(const Propagator& other) {
  constexpr std::size_t kMostCopied = 300'000;
  backtrack(0);
  if (other.learned_refs_.empty() || other.arena_.size() + watches_.size() > kMostCopied)
    return false;
  meter_.spend(other.arena_.size() + watches_.size());
  arena_ = other.arena_;
  watches_ = other.watches_;
  learned_refs_ = other.learned_refs_;
  activity_ = other.activity_;
  bump_ = other.bump_;
  return true;
}

void Propagator::reduce() {
  const Ref first = learned_refs_.front();
  std::vector<Ref> reasons;
  for (const Lit lit : trail_) reasons.push_back(reasons_[lit.var()]);
  std::ranges::sort(reasons);
  std::vector<Ref> ranked(learned_refs_.rbegin(), learned_refs_.rend());
  std::ranges::stable_sort(ranked, {}, [&](Ref clause) { return glue(clause); });
  for (const Ref clause : std::span(ranked).subspan(ranked.size() / 2)) {
    if (glue(clause) > kCoreGlue && !std::ranges::binary_search(reasons, clause)) glue(clause) = 0;
  }

  for (auto& list : watches_)
    std::erase_if(list, [&](Watch watch) { return watch.clause >= first; });
  std::vector<Ref> before;
  std::vector<Ref> after;
  Ref end = first;
  for (const Ref clause : learned_refs_) {
    if (glue(clause) == 0) continue;
    const auto size = static_cast<Ref>(literals(clause).size()) + kHeader;
    if (end != clause) std::copy_n(&arena_[clause], size, &arena_[end]);
    watch(end);
    before.push_back(clause);
    after.push_back(end);
    end += size;
  }
  meter_.spend(arena_.size() + watches_.size());
  arena_.resize(end);
  for (const Lit lit : trail_) {
    Ref& reason = reasons_[lit.var()];
    if (reason == kNoReason || reason < first) continue;
    reason =
        after[static_cast<std::size_t>(std::ranges::lower_bound(before, reason) - before.begin())];
  }
  learned_refs_ = std::move(after);
}

}  // namespace lovasz::cnf
