#include "lemma/incremental_certificate.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "model/queries.hpp"

namespace lovasz::lemma {
namespace {

using model::ConstraintId;

/// A recomputed constraint gets at most this much headroom, in units of Usage: about 3%.
constexpr unsigned kRenewedUsage = 44;
/// A certificate that needs more recomputations than this at once is taken to diverge.
constexpr std::size_t kMaxRecomputations = 1 << 16;
/// Budgets are raised this share beyond the need, so that raising ends.
constexpr double kRaiseSurplus = 0.004;

}  // namespace

IncrementalCertificate::IncrementalCertificate(const model::Problem& problem,
                                               const Conflicts& conflicts,
                                               const Certificate& certificate, exec::Meter& meter)
    : problem_(problem),
      conflicts_(conflicts),
      meter_(meter),
      max_usage_(most_usage(certificate.margins)),
      renewed_headroom_(std::exp2(std::min(max_usage_, kRenewedUsage) / kUsagePerDoubling)),
      horizon_(problem.constraints()),
      pins_(problem.variables),
      usage_(problem.constraints()),
      hazards_(certificate.hazards),
      list_loads_(certificate.list_loads) {}

// A hazard or a load changes only together with a usage.
void IncrementalCertificate::undo_changes(const Mark& mark) {
  pins_.undo(mark.pins);
  for (std::size_t i = usage_changes_; i-- > mark.usage;) usage_[changed_[i]] = usage_before_[i];
  usage_changes_ = mark.usage;
  hazards_.undo(mark.hazards);
  list_loads_.undo(mark.list_loads);
}

void IncrementalCertificate::remove_all(std::span<const ListId> lists) {
  const std::size_t first = push_members(lists);
  for (std::size_t i = first; i < usage_changes_; ++i)
    usage_before_[i] = std::exchange(usage_[changed_[i]], kRemoved);
  meter_.spend(usage_changes_ - first + lists.size());
}

// Pinning v multiplies a constraint's violation probability by at most 1 / Pr[v = value].
void IncrementalCertificate::pin(std::span<const model::Pin> pins) {
  const model::Measure& measure = problem_.measure;
  harmed_lists_.resize(pins.size());
  std::size_t fair = 0;
  for (const auto [v, value] : pins) {
    pins_.pin(v, value);
    const ListId list = conflicts_.harmed(v, value);
    if (measure.plain(v)) {
      harmed_lists_[fair++] = list;
    } else {
      add_usage(push_members({&list, 1}), usage_of(-std::log2(measure.probability(v, value))));
    }
  }
  add_usage(push_members({harmed_lists_.data(), fair}), usage_of(1));
}

void IncrementalCertificate::add_usage(std::size_t first, unsigned added) {
  Usage* const usage = usage_.data();
  const unsigned most = max_usage_;
  const std::size_t end = usage_changes_;
  for (std::size_t i = first; i < end; ++i) {
    const ConstraintId c = changed_[i];
    const unsigned before = usage_before_[i] = usage[c];
    // Removed constraints are frequent, so they must not take the branch.
    const unsigned gain = before < kUsedUp ? added : 0;
    usage[c] = static_cast<Usage>(before + gain);
    if (before + gain - (most + 1) < kUsedUp - (most + 1)) {
      usage[c] = kUsedUp;
      pending_.push_back(c);
    }
  }
  meter_.spend(end - first + 1);
}

double IncrementalCertificate::inflated_probability(ConstraintId c,
                                                    Hazard Certificate::ListLoad::* field) const {
  const double p = model::violation_probability(problem_, c, pins_.values());
  if (p == 0) return 0;
  const Hazard own = conflicts_.lopsided() ? 0 : hazards_[c];
  std::uint64_t conflicting_hazards = 0;
  for (const model::Lit lit : problem_.scope(c)) {
    if (pins_.unset(lit.var()))
      conflicting_hazards += list_loads_[conflicts_.conflicting(conflicts_.own(lit))].*field - own;
  }
  return p * inflation(conflicting_hazards);
}

bool IncrementalCertificate::recompute_pending() {
  const Mark before = mark();
  for (; recomputed_ < pending_.size(); ++recomputed_) {
    const ConstraintId c = pending_[recomputed_];
    if (recomputed_ + 4 < pending_.size()) problem_.prefetch(pending_[recomputed_ + 4]);
    if (recomputed_ + 2 < pending_.size())
      __builtin_prefetch(problem_.scope(pending_[recomputed_ + 2]).data());
    if (!live(c)) continue;
    if (recomputed_ - before.recomputed > kMaxRecomputations || !recompute(c)) {
      undo(before);
      return false;
    }
  }
  return true;
}

bool IncrementalCertificate::recompute(ConstraintId c) {
  const auto scope = problem_.scope(c);
  meter_.spend(4 * scope.size());
  const double needed = inflated_probability(c, &Certificate::ListLoad::budget) * kRoundUp;
  if (needed == 0) return true;
  const unsigned renewed = std::min(max_usage_, kRenewedUsage);
  const double x = needed * renewed_headroom_;
  if (x > kMaxBound) return false;
  set_usage(c, static_cast<Usage>(max_usage_ - renewed));

  const Hazard required = hazard_above(x);
  if (required <= hazards_[c]) return true;
  const Hazard added = required - hazards_[c];
  hazards_.set(c, required);
  for (const model::Lit lit : scope) {
    const ListId list = conflicts_.own(lit);
    Certificate::ListLoad entry = list_loads_[list];
    entry.load += added;
    if (entry.load > kMaxLoad) return false;
    // A pinned variable links no constraints, so its load may exceed its budget.
    if (entry.load > entry.budget && pins_.unset(lit.var())) {
      const Hazard raised = entry.load + static_cast<Hazard>(kRaiseSurplus * entry.load);
      const ListId conflicting = conflicts_.conflicting(list);
      add_usage(push_members({&conflicting, 1}),
                usage_of((raised - entry.budget) * kHazardUnit / std::numbers::ln2));
      entry.budget = raised;
    }
    list_loads_.set(list, entry);
  }
  return true;
}

bool IncrementalCertificate::propagate_units() {
  for (std::size_t i = 0; i < pending_.size(); ++i) {
    const ConstraintId c = pending_[i];
    if (!live(c)) continue;
    meter_.spend(problem_.scope(c).size());
    if (model::refuted(problem_, c, pins_.values())) return false;
    if (const auto only = model::forced(problem_, c, pins_)) pin({&*only, 1});
  }
  return true;
}

}  // namespace lovasz::lemma
