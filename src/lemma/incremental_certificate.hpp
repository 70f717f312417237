#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "exec/context.hpp"
#include "lemma/certificate.hpp"
#include "lemma/overlay.hpp"
#include "model/pinning.hpp"

namespace lovasz::lemma {

/// One thread's changing formula, with a certificate that follows it.
///
/// The live formula is the constraints numbered below the horizon, less the removed ones, under the
/// pins. A pin or a raised budget multiplies the x that the lemma needs of some constraints. That
/// factor is only counted against each one's headroom; a constraint that runs out becomes pending,
/// and restore() recomputes it. So the certificate holds for the live formula, and for every subset
/// of it, whenever nothing is pending. Loads sum the hazards of all members, live or not.
class IncrementalCertificate {
 public:
  struct Mark {
    std::size_t pins, usage, hazards, list_loads, pending, recomputed;
  };

  /// Its destructor undoes every change made since its construction.
  class Scope {
   public:
    explicit Scope(IncrementalCertificate& certificate)
        : certificate_(certificate), mark_(certificate.mark()) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { certificate_.undo(mark_); }

   private:
    IncrementalCertificate& certificate_;
    Mark mark_;
  };

  IncrementalCertificate(const model::Problem& problem, const Conflicts& conflicts,
                         const Certificate& certificate, exec::Meter& meter);

  /// Whether a constraint with all its headroom can take the pin of one fair bit.
  static bool absorbs_one_fair_pin(Margins margins) { return usage_of(1) <= most_usage(margins); }

  /// This may be called only while no Scope exists.
  void set_horizon(model::ConstraintId horizon) { horizon_ = horizon; }
  [[nodiscard]] model::ConstraintId horizon() const { return horizon_; }
  [[nodiscard]] bool live(model::ConstraintId c) const {
    return c < horizon_ && usage_[c] != kRemoved;
  }
  [[nodiscard]] const model::Pinning& pins() const { return pins_; }
  /// The caller may try values out on these pins, and must undo them before any other call.
  [[nodiscard]] model::Pinning& trial_pins() { return pins_; }
  [[nodiscard]] Hazard hazard(model::ConstraintId c) const { return hazards_[c]; }
  [[nodiscard]] Hazard load(ListId list) const { return list_loads_[list].load; }
  /// These are right only while no change is in force, and are then faster to read.
  [[nodiscard]] std::span<const Hazard> unchanged_hazards() const { return hazards_.base(); }
  [[nodiscard]] std::span<const Certificate::ListLoad> unchanged_loads() const {
    return list_loads_.base();
  }
  [[gnu::always_inline]] void prefetch(ListId list) const { list_loads_.prefetch(list); }
  /// Prefetches what bound() reads for one literal.
  [[gnu::always_inline]] void prefetch_variable(model::Lit lit) const {
    prefetch(lit.code);
    __builtin_prefetch(&pins_.values()[lit.var()]);
  }

  void remove(model::ConstraintId c) {
    if (live(c)) set_usage(c, kRemoved);
  }
  void remove_all(std::span<const ListId> lists);
  void pin(std::span<const model::Pin> pins);

  /// Makes the certificate hold again. If it cannot, it changes nothing and returns false.
  bool restore() { return holds() || recompute_pending(); }
  [[nodiscard]] bool holds() const { return recomputed_ == pending_.size(); }
  /// Pins what the pending constraints force. Returns false if the live formula is refuted.
  bool propagate_units();

  /// Bounds the probability that the live formula's solutions violate c, by p(c) times the
  /// inflation of the conflicting lists' loads. The certificate must hold, and c must not be live.
  [[nodiscard]] double bound(model::ConstraintId c) const {
    return inflated_probability(c, &Certificate::ListLoad::load);
  }

 private:
  /// The headroom that a constraint has used, in units of 2^-10 of a doubling.
  using Usage = std::uint16_t;
  static constexpr double kUsagePerDoubling = 1024;
  static constexpr Usage kRemoved = 0xffff;
  /// Marks a constraint that is pending or was found satisfied, so further factors do not matter.
  static constexpr Usage kUsedUp = 0xfffe;

  static unsigned most_usage(Margins margins) {
    return static_cast<unsigned>(std::log2(margins.headroom) * kUsagePerDoubling);
  }
  static unsigned usage_of(double doublings) {
    return static_cast<unsigned>(std::min(doublings, 32.0) * kUsagePerDoubling + 1);
  }

  [[nodiscard]] Mark mark() const {
    return {pins_.mark(),       usage_changes_,  hazards_.mark(),
            list_loads_.mark(), pending_.size(), recomputed_};
  }
  void undo(const Mark& mark) {
    if (usage_changes_ != mark.usage || pins_.mark() != mark.pins) undo_changes(mark);
    pending_.resize(mark.pending);
    recomputed_ = mark.recomputed;
  }
  void undo_changes(const Mark& mark);
  void reserve_trail(std::size_t changes) {
    if (usage_changes_ + changes <= changed_.size()) return;
    changed_.resize(2 * (usage_changes_ + changes));
    usage_before_.resize(changed_.size());
  }
  void set_usage(model::ConstraintId c, Usage usage) {
    reserve_trail(1);
    changed_[usage_changes_] = c;
    usage_before_[usage_changes_++] = std::exchange(usage_[c], usage);
  }
  /// Puts the lists' members below the horizon on the trail, and returns where they start.
  std::size_t push_members(std::span<const ListId> lists) {
    reserve_trail(conflicts_.room_for(lists));
    const std::size_t first = usage_changes_;
    usage_changes_ += conflicts_.copy_below(lists, horizon_, changed_.data() + first);
    return first;
  }
  /// Adds to the usage of the constraints on the trail from `first`.
  void add_usage(std::size_t first, unsigned added);
  bool recompute_pending();
  bool recompute(model::ConstraintId c);
  [[nodiscard]] double inflated_probability(model::ConstraintId c,
                                            Hazard Certificate::ListLoad::* field) const;

  const model::Problem& problem_;
  const Conflicts& conflicts_;
  exec::Meter& meter_;
  /// A constraint whose usage exceeds this has run out of headroom.
  unsigned max_usage_;
  double renewed_headroom_;
  model::ConstraintId horizon_;
  model::Pinning pins_;
  model::Array<Usage> usage_;
  /// The trail of changes to `usage_`, of which the first `usage_changes_` are in use.
  std::vector<model::ConstraintId> changed_;
  std::vector<Usage> usage_before_;
  std::size_t usage_changes_ = 0;
  model::RawArray<ListId> harmed_lists_;
  Overlay<Hazard> hazards_;
  Overlay<Certificate::ListLoad> list_loads_;
  std::vector<model::ConstraintId> pending_;
  std::size_t recomputed_ = 0;
};

}  // namespace lovasz::lemma
