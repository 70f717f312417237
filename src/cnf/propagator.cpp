#include "cnf/propagator.hpp"

#include <algorithm>

#include "lovasz/error.hpp"

namespace lovasz::cnf {

Propagator::Propagator(std::uint32_t variables, exec::Meter& meter)
    : meter_(meter),
      watches_(2 * std::size_t{variables}),
      values_(2 * std::size_t{variables}),
      levels_(variables),
      reasons_(variables, kNoReason),
      seen_(variables),
      marked_at_level_(std::size_t{variables} + 1),
      activity_(variables) {}

Propagator::Ref Propagator::store(std::span<const Lit> clause, std::uint32_t glue) {
  if (arena_.size() + clause.size() + kHeader >= std::size_t{1} << 31) {
    throw OutOfReach("the compiler holds at most 2^31 literals");
  }
  const auto ref = static_cast<Ref>(arena_.size());
  arena_.push_back({static_cast<std::uint32_t>(clause.size())});
  arena_.push_back({glue});
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  watch(ref);
  return ref;
}

void Propagator::watch(Ref clause) {
  const auto lits = literals(clause);
  if (lits.size() < 2) return;
  const bool binary = lits.size() == 2;
  watches_[lits[0].code].push_back({lits[1], clause & 0x7fffffff, binary});
  watches_[lits[1].code].push_back({lits[0], clause & 0x7fffffff, binary});
}

void Propagator::detach(Ref clause) {
  for (const Lit lit : literals(clause).first(2)) {
    meter_.spend(watches_[lit.code].size());
    std::erase_if(watches_[lit.code], [&](Watch watch) { return watch.clause == clause; });
  }
}

void Propagator::open_level(Lit lit, Ref reason) {
  starts_.push_back(trail_.size());
  assign(lit, reason);
}

void Propagator::assign(Lit lit, Ref reason) {
  values_[lit.code] = 1;
  values_[(~lit).code] = -1;
  levels_[lit.var()] = level();
  reasons_[lit.var()] = reason;
  trail_.push_back(lit);
}

void Propagator::backtrack(std::uint32_t level) {
  if (level >= starts_.size()) return;
  for (; trail_.size() > starts_[level]; trail_.pop_back()) {
    values_[trail_.back().code] = values_[(~trail_.back()).code] = 0;
  }
  starts_.resize(level);
  propagated_ = trail_.size();
}

bool Propagator::propagate() {
  while (propagated_ < trail_.size()) {
    if (!visit_watches(~trail_[propagated_++])) return false;
  }
  return true;
}

bool Propagator::visit_watches(Lit falsified) {
  std::vector<Watch>& list = watches_[falsified.code];
  meter_.spend(2 * list.size() + 4);
  auto kept = list.begin();
  for (auto next = list.begin(); next != list.end();) {
    Watch watch = *next++;
    if (!watch.binary && !is_true(watch.blocker)) {
      const auto lits = literals(watch.clause);
      if (lits[0] == falsified) std::swap(lits[0], lits[1]);
      watch.blocker = lits[0];
      if (!is_true(lits[0])) {
        const auto other =
            std::find_if(lits.begin() + 2, lits.end(), [&](Lit l) { return !is_false(l); });
        if (other != lits.end()) {
          std::swap(lits[1], *other);
          watches_[lits[1].code].push_back(watch);
          continue;
        }
      }
    }
    *kept++ = watch;
    if (is_true(watch.blocker)) continue;
    if (is_false(watch.blocker)) {
      conflict_ = watch.clause;
      list.erase(kept, next);
      return false;
    }
    assign(watch.blocker, watch.clause);
  }
  list.erase(kept, list.end());
  return true;
}

}  // namespace lovasz::cnf
