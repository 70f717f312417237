#pragma once

// The coins of the repair sampler. docs/theory/repair.md gives the argument, under the same names.
// F is the certificate's live formula, and r(c) the probability that its solutions violate c.

#include <cstdint>
#include <vector>

#include "lemma/incremental_certificate.hpp"
#include "methods/repair/counting.hpp"
#include "methods/repair/first_draw.hpp"
#include "model/queries.hpp"

namespace lovasz::methods {

/// The steps of the method. Tests leave one out, to show that they would notice.
struct AllSteps {
  static constexpr bool kRelease = true;
  static constexpr bool kSurvives = true;
  static constexpr bool kSeries = true;
};

/// The work that one violation may take, before --effort scales it.
constexpr double kViolationBudget = 2e8;

/// Thrown to end an attempt at a sample that passes a limit or that no fallback can finish.
struct Abandoned {};

struct RepairCounters {
  std::uint64_t violations = 0;
  std::uint64_t simple = 0;
  std::uint64_t nested_adds = 0;
  std::uint64_t releases = 0;
  std::uint64_t coins = 0;
  std::uint64_t series_terms = 0;
  std::uint64_t refused_draws = 0;
  std::uint64_t forced = 0;
  std::uint64_t counted = 0;
};

/// Flips coins about F. It uses fresh randomness only, and never sees the sample being repaired.
///
/// Lists of constraints and of pins are passed as the tail, from a given index, of two stacks.
template <class Steps = AllSteps>
class Coins {
 public:
  using ConstraintId = model::ConstraintId;
  using Scope = lemma::IncrementalCertificate::Scope;

  Coins(CertifiedView formula, const Control& control)
      : problem_(formula.problem),
        conflicts_(formula.conflicts),
        meter_(control),
        certificate_(problem_, conflicts_, formula.certificate, meter_),
        gap_(lemma::draw_gap(random_)) {}

  [[nodiscard]] lemma::IncrementalCertificate& certificate() { return certificate_; }
  [[nodiscard]] exec::Meter& meter() { return meter_; }
  [[nodiscard]] exec::Random& random() { return random_; }
  /// From now on, every flip depends on this stream alone.
  void set_random(const exec::Random& random) {
    random_ = random;
    gap_ = lemma::draw_gap(random_);
  }
  [[nodiscard]] RepairCounters& counters() { return counters_; }

  /// True with probability r(c), for a constraint that is not live. Then `on_violation` is called
  /// with the stack index of σ, a draw of c's unset variables from F's solutions that violate c.
  /// Also true if F has no solution.
  template <class OnViolation>
  bool breaks(ConstraintId c, const OnViolation& on_violation) {
    const Frame frame(*this);
    if (!certificate_.restore()) {
      ++counters_.forced;
      if (!certificate_.propagate_units()) return true;
    }
    if (model::refuted(problem_, c, certificate_.pins().values())) return true;
    if (model::satisfied(problem_, c, certificate_.pins().values())) return false;
    if (const double bound = certificate_.restore() ? certificate_.bound(c) : 2; bound <= 1) {
      if (!random_.flip(bound) || !coin_below_bound(c)) return false;
    } else {
      ++counters_.counted;
      const CountOutcome outcome =
          draw_by_counting(problem_, conflicts_, certificate_, c, meter_, random_, pins_);
      if (outcome == CountOutcome::kTooLarge) throw Abandoned{};
      if (outcome != CountOutcome::kViolated) return outcome == CountOutcome::kNoSolution;
    }
    on_violation(frame.pins);
    return true;
  }

  /// True with the probability that the constraints harmed by the pins `first` to `end` hold, under
  /// the rest of F with those pins. The certificate must have the pins already.
  bool survives(std::size_t first, std::size_t end) {
    if (const double load = harmed_load(first, end); certificate_.holds() && gap_ >= load) {
      gap_ -= load;
      return true;
    }
    const Frame frame(*this);
    for (std::size_t i = first; i < end; ++i) {
      lists_.push_back(conflicts_.harmed(pins_[i].var, pins_[i].value));
    }
    return remove_and_flip(frame.lists, true, [](std::size_t /*sigma*/) {});
  }

 protected:
  /// One level of the recursion. Its destructor undoes the changes to F and to both stacks.
  struct Frame {
    explicit Frame(Coins& owner)
        : scope(owner.certificate_),
          coins(owner),
          pins(owner.pins_.size()),
          lists(owner.lists_.size()) {
      if (coins.depth_ == kMaxDepth || coins.meter_.exhausted()) throw Abandoned{};
      ++coins.depth_;
    }
    Frame(const Frame&) = delete;
    Frame& operator=(const Frame&) = delete;
    ~Frame() {
      --coins.depth_;
      coins.pins_.resize(pins);
      coins.lists_.resize(lists);
    }

    Scope scope;
    Coins& coins;
    std::size_t pins;
    std::size_t lists;
  };

  /// Takes the members of the lists out of F one by one, and flips breaks() for each.
  /// Returns false as soon as one breaks if `stop` is set, and true otherwise.
  template <class OnViolation>
  bool remove_and_flip(std::size_t first, bool stop, const OnViolation& on_violation) {
    if (!certificate_.restore()) return remove_and_flip_uncertified(first, stop, on_violation);
    return for_each_success(first, kNoConstraint, [&](ConstraintId d, bool was_live) {
      if (!was_live) return Next::kContinue;
      const Frame frame(*this);
      if (!coin(d)) return Next::kContinue;
      on_violation(frame.pins);
      return stop ? Next::kStop : Next::kContinue;
    });
  }

  /// True with probability r(c) / bound(c). Leaves σ on the stack, and F as it was.
  bool coin_below_bound(ConstraintId c) {
    ++counters_.coins;
    const std::size_t sigma = pins_.size();
    model::draw_violating(
        problem_, c, certificate_.pins().values(), [&] { return random_.bits(); }, pins_);
    const Frame frame(*this);
    for (const model::Lit lit : problem_.scope(c)) {
      if (certificate_.pins().unset(lit.var()))
        lists_.push_back(conflicts_.conflicting(conflicts_.own(lit)));
    }
    if (!conflicts_.lopsided()) {
      if (!denominator_coin(frame.lists, c)) return false;
      certificate_.pin(std::span(pins_).subspan(sigma));
      return survives(sigma, frame.pins);
    }
    if (!denominator_coin(frame.lists, kNoConstraint)) return false;
    if (all_pure_literals_fail(sigma)) return true;
    remove_all(frame.lists, lists_.size());
    for (std::size_t i = sigma; i < frame.pins; ++i) {
      if (!pure_literal_fails(i)) return false;
    }
    return true;
  }

  const model::Problem& problem_;
  const lemma::Conflicts& conflicts_;
  exec::Meter meter_;
  lemma::IncrementalCertificate certificate_;
  exec::Random random_;
  /// The hazards that are still to be flipped before the next success.
  double gap_;
  RepairCounters counters_;
  std::vector<model::Pin> pins_;
  std::vector<lemma::ListId> lists_;

 private:
  /// At about 300 bytes a level, this fits the smallest stack of any back end.
  static constexpr std::size_t kMaxDepth = 2000;
  static constexpr ConstraintId kNoConstraint = ~ConstraintId{0};

  enum class Next : std::uint8_t { kContinue, kAgain, kStop };

  /// Flips x(d) for every member d of the lists but `self`, and calls `on_success` where that
  /// succeeds, with d and all before it out of F. One exponential draw finds the next success, so
  /// most lists are skipped by their load alone. Returns false if `on_success` returns kStop.
  template <class OnSuccess>
  bool for_each_success(std::size_t first, ConstraintId self, const OnSuccess& on_success) {
    const lemma::Hazard own = self == kNoConstraint ? 0 : certificate_.hazard(self);
    const std::size_t end = lists_.size();
    for (std::size_t i = first, passed = first; i < end; ++i) {
      if (const lemma::Hazard load = certificate_.load(lists_[i]) - own; gap_ >= load) {
        gap_ -= load;
        continue;
      }
      remove_all(passed, i);
      passed = i + 1;
      meter_.spend(conflicts_[lists_[i]].size());
      for (const ConstraintId d : conflicts_[lists_[i]]) {
        if (d == self) continue;
        const bool was_live = certificate_.live(d);
        certificate_.remove(d);
        const lemma::Hazard hazard = certificate_.hazard(d);
        Next next = Next::kAgain;
        while (next == Next::kAgain && gap_ < hazard) {
          gap_ = lemma::draw_gap(random_);
          next = on_success(d, was_live);
        }
        if (next == Next::kStop) return false;
        if (next == Next::kAgain) gap_ -= hazard;
      }
    }
    return true;
  }

  template <class OnViolation>
  bool remove_and_flip_uncertified(std::size_t first, bool stop, const OnViolation& on_violation) {
    for (std::size_t i = first, end = lists_.size(); i < end; ++i) {
      for (const ConstraintId d : conflicts_[lists_[i]]) {
        if (!certificate_.live(d)) continue;
        certificate_.remove(d);
        if (model::satisfied(problem_, d, certificate_.pins().values())) continue;
        if (breaks(d, on_violation) && stop) return false;
      }
    }
    return true;
  }

  void remove_all(std::size_t first, std::size_t end) {
    certificate_.remove_all(std::span(lists_).subspan(first, end - first));
  }

  /// True with probability r(c) / x(c), while the certificate holds. Then σ is on the stack.
  bool coin(ConstraintId c) {
    meter_.spend(4 * problem_.scope(c).size());
    for (const model::Lit lit : problem_.scope(c)) certificate_.prefetch_variable(lit);
    for (const model::Lit lit : problem_.scope(c)) conflicts_.prefetch_members(lit.var());
    return random_.flip(certificate_.bound(c) / lemma::probability_of(certificate_.hazard(c))) &&
           coin_below_bound(c);
  }

  /// True with probability prod (1 - x(d)) / (1 - r(d)), as each member d of the lists leaves F.
  /// This is the `while` loop of docs/theory/repair.md, which sums the series (1 - x) * sum x^j (r
  /// / x)^j.
  bool denominator_coin(std::size_t first, ConstraintId self) {
    if constexpr (!Steps::kSeries) return true;
    const Scope scope(certificate_);
    return for_each_success(first, self, [&](ConstraintId d, bool was_live) {
      ++counters_.series_terms;
      const Frame frame(*this);
      return was_live && coin(d) ? Next::kAgain : Next::kStop;
    });
  }

  /// A shortcut for the usual case, in which pure_literal_fails() would be true for each pin from
  /// `first` with no flip succeeding and nothing to recompute. Otherwise it changes nothing.
  bool all_pure_literals_fail(std::size_t first) {
    const double load = harmed_load(first, pins_.size());
    if (gap_ < load) return false;
    const Scope scope(certificate_);
    certificate_.pin(std::span(pins_).subspan(first));
    if (certificate_.holds()) gap_ -= load;
    return certificate_.holds();
  }

  [[nodiscard]] double harmed_load(std::size_t first, std::size_t end) const {
    std::uint64_t load = 0;
    for (std::size_t i = first; i < end; ++i)
      load += certificate_.load(conflicts_.harmed(pins_[i].var, pins_[i].value));
    return static_cast<double>(load);
  }

  /// Pin i makes a literal false whose opposite is nowhere in F. If w is the pin's own
  /// probability and a that of survival, F's solutions have it with probability
  /// w a / (w a + 1 - w). This is true with that probability over w, and leaves the pin in place.
  bool pure_literal_fails(std::size_t i) {
    const model::Pin pin = pins_[i];
    certificate_.pin({&pin, 1});
    certificate_.restore();
    while (!survives(i, i + 1)) {
      if (!random_.flip(problem_.measure.probability(pin.var, pin.value))) return false;
    }
    return true;
  }

  std::size_t depth_ = 0;
};

}  // namespace lovasz::methods
