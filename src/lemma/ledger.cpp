#include "lemma/ledger.hpp"

#include <algorithm>
#include <numbers>

#include "model/queries.hpp"

namespace lovasz::lemma {
namespace {

using model::ConstraintId;

/// The most headroom, as wear, that a recharged constraint gets: about 3%.
constexpr unsigned kRenewedWear = 44;
/// A certificate that needs more recharges than this at once is taken to diverge.
constexpr std::size_t kMaxRecharges = 1 << 16;
/// Budgets are raised this share beyond the need, so that raising ends.
constexpr double kRaiseLead = 0.004;

}  // namespace

Ledger::Ledger(const model::Problem& problem, const Conflicts& conflicts,
               const Certificate& certificate, exec::Meter& meter)
    : problem_(problem),
      conflicts_(conflicts),
      meter_(meter),
      margins_(certificate.margins),
      allowance_(static_cast<unsigned>(std::log2(margins_.headroom) * kWearPerDoubling)),
      horizon_(problem.constraints()),
      pins_(problem.variables),
      wear_(problem.constraints()),
      charges_(certificate.charges),
      accounts_(certificate.accounts) {}

void Ledger::undo(const Mark& mark) {
  pins_.undo(mark.pins);
  for (std::size_t i = wear_changes_; i-- > mark.wear;) {
    wear_[wear_trail_[i].constraint] = wear_trail_[i].before;
  }
  wear_changes_ = mark.wear;
  charges_.undo(mark.charges);
  accounts_.undo(mark.accounts);
  pending_.resize(mark.pending);
  settled_ = mark.settled;
}

void Ledger::remove_all(ListId list) {
  meter_.spend(conflicts_[list].size());
  for (const ConstraintId c : conflicts_[list]) {
    if (c >= horizon_) break;
    set_wear(c, kRemoved);
  }
}

// No constraint grows more likely than by 1 / Pr[v = value].
void Ledger::pin(model::Var v, model::Value value) {
  pins_.pin(v, value);
  const model::Measure& measure = problem_.measure;
  wear_down(conflicts_.harmed(v, value),
            measure.plain(v) ? 1 : -std::log2(measure.probability(v, value)));
}

void Ledger::wear_down(ListId list, double doublings) {
  const unsigned added = static_cast<unsigned>(std::min(doublings, 32.0) * kWearPerDoubling) + 1;
  const auto members = conflicts_[list];
  meter_.spend(members.size());
  reserve_wear(members.size());
  WearChange* trail = wear_trail_.data() + wear_changes_;
  for (const ConstraintId c : members) {
    if (c >= horizon_) break;
    const Wear before = wear_[c];
    unsigned after = before + added;
    if (after > allowance_) {
      if (before >= kSpent) continue;
      pending_.push_back(c);
      after = kSpent;
    }
    *trail++ = {c, before};
    wear_[c] = static_cast<Wear>(after);
  }
  wear_changes_ = static_cast<std::size_t>(trail - wear_trail_.data());
}

double Ledger::inflated(ConstraintId c, Hazard Certificate::Account::* field) const {
  const double p = model::violation_probability(problem_, c, pins_.values());
  if (p == 0) return 0;
  const Hazard own = conflicts_.lopsided() ? 0 : charges_[c];
  std::uint64_t rivals = 0;
  for (const model::Lit lit : problem_.scope(c)) {
    if (pins_.unset(lit.var())) rivals += accounts_[conflicts_.rival(conflicts_.own(lit))].*field - own;
  }
  return p * inflation(rivals);
}

bool Ledger::settle_pending() {
  const Mark before = mark();
  for (; settled_ < pending_.size(); ++settled_) {
    const ConstraintId c = pending_[settled_];
    if (!live(c)) continue;
    if (settled_ - before.settled > kMaxRecharges || !recharge(c)) {
      undo(before);
      return false;
    }
  }
  return true;
}

bool Ledger::recharge(ConstraintId c) {
  const auto scope = problem_.scope(c);
  meter_.spend(4 * scope.size());
  const double needed = inflated(c, &Certificate::Account::budget) * kRoundUp;
  if (needed == 0) return true;
  const unsigned renewed = std::min(allowance_, kRenewedWear);
  const double x = needed * std::exp2(renewed / kWearPerDoubling);
  if (x > kMaxBound) return false;
  set_wear(c, static_cast<Wear>(allowance_ - renewed));

  const Hazard hazard = hazard_above(x);
  if (hazard <= charges_[c]) return true;
  const Hazard added = hazard - charges_[c];
  charges_.set(c, hazard);
  for (const model::Lit lit : scope) {
    const ListId list = conflicts_.own(lit);
    Certificate::Account account = accounts_[list];
    account.load += added;
    if (account.load > kMaxLoad) return false;
    // A pinned variable links no constraints, so its budget binds nothing.
    if (account.load > account.budget && pins_.unset(lit.var())) {
      const Hazard raised = account.load + static_cast<Hazard>(kRaiseLead * account.load);
      wear_down(conflicts_.rival(list), (raised - account.budget) * kHazardUnit / std::numbers::ln2);
      account.budget = raised;
    }
    accounts_.set(list, account);
  }
  return true;
}

bool Ledger::force() {
  // NOLINTNEXTLINE(modernize-loop-convert): pinning lengthens the list
  for (std::size_t i = 0; i < pending_.size(); ++i) {
    const ConstraintId c = pending_[i];
    if (!live(c)) continue;
    meter_.spend(problem_.scope(c).size());
    if (model::refuted(problem_, c, pins_.values())) return false;
    if (const auto only = model::forced(problem_, c, pins_)) pin(only->var, only->value);
  }
  return true;
}

}  // namespace lovasz::lemma
