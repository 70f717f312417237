#pragma once

#include <deque>
#include <limits>
#include <vector>

#include "methods/common/attempt.hpp"

namespace lovasz::plan {

/// Gives the attempts at one part turns of counted work, and names no method.
///
/// Every step of an attempt states its price beforehand. The next turn goes to the attempt that
/// will have had the least work after that step, relative to its share. So no method overdraws its
/// turn, and one that suits costs a bounded factor more than if it were named. Once there is an
/// offer, only the attempts that could better it go on, and only while that is worth the wait.
///
/// With threads to spare, the attempts run the independent work of their next few turns side by
/// side. The turns then replay those steps, so the choice is that of one thread.
class Scheduler {
 public:
  /// Bounds on the work that an attempt gets in all, once another has a worse answer on offer.
  struct Wait {
    double least = 0;
    double most = std::numeric_limits<double>::infinity();
    /// Whether an exact method gets its patience, beside a weaker guarantee.
    bool patient = false;
  };
  struct Best {
    const Attempt& attempt;
    Offer& offer;
  };

  /// There is one attempt at least, and all are at the same part.
  explicit Scheduler(std::vector<Attempt> attempts);
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  /// Gives turns while any attempt is due one, and may be called again with a longer wait.
  /// Throws OutOfReach, with what was tried and what to try next, if there is no offer.
  Best run(Wait wait);
  Best run() { return run(Wait{}); }
  /// Whether run() would give a turn.
  [[nodiscard]] bool has_work(Wait wait) const;
  /// Frees the memory of the unfinished attempts, which then start again from the beginning.
  void restart_unfinished();

 private:
  /// A place in the queue for turns. First comes the class: an ordinary attempt, a last resort, or
  /// one that is past its budget. Then comes the weighted work at the end of its next step.
  using Place = std::pair<int, double>;

  struct Entry {
    Attempt attempt;
    std::optional<exec::Resumable<Outcome>> work;
    std::optional<Outcome> outcome;
    std::uint64_t spent = 0;
    /// The sum of its steps' prices, each divided by its share at the time.
    double weighted = 0;

    [[nodiscard]] std::uint64_t price() const { return work ? work->price() : 0; }
    [[nodiscard]] double weighted_price() const;
    [[nodiscard]] Place place() const;
    [[nodiscard]] exec::PausedWork* independent_part() const {
      return work ? work->state().independent_part() : nullptr;
    }
  };

  /// The most work that the entry may have had after its next step.
  [[nodiscard]] double allowance(const Entry& entry, Wait wait) const;
  [[nodiscard]] bool is_due(const Entry& entry, Wait wait) const;
  /// Runs the attempts ahead of their turns, unless `head`, whose turn it is, still has a lead.
  void run_side_by_side(Entry& head, Wait wait);
  void end_stopped_work();
  void take_turn(Entry& entry, Place until, Wait wait);
  void finish(Entry& entry);
  static void report_progress(const Entry& entry);
  [[nodiscard]] std::string refusal() const;

  std::deque<Entry> entries_;
  Entry* best_ = nullptr;
};

}  // namespace lovasz::plan
