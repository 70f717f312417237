#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "methods/repair/coins.hpp"
#include "methods/repair/suspects.hpp"
#include "model/row.hpp"
#include "model/violates.hpp"

namespace lovasz::methods {

/// The moves of the repair sampler: add, release and move, as docs/theory/repair.md defines them.
/// Between moves, the row is distributed as a solution of F, the certificate's live formula, and
/// agrees with the certificate's pins.
template <class Steps>
class Moves : public Coins<Steps> {
 protected:
  using Base = Coins<Steps>;
  using Base::Base;
  using Base::certificate_;
  using Base::conflicts_;
  using Base::counters_;
  using Base::lists_;
  using Base::meter_;
  using Base::pins_;
  using Base::problem_;
  using Base::random_;
  using typename Base::ConstraintId;
  using typename Base::Frame;

  /// Turns a sample of F that violates c into a sample of F + c.
  void add(ConstraintId c) {
    const Frame frame(*this);
    for (const model::Lit lit : problem_.scope(c)) conflicts_.prefetch_members(lit.var());
    for (;; ++counters_.refused_draws) {
      pins_.resize(frame.pins);
      for (const model::Lit lit : problem_.scope(c)) {
        if (!certificate_.pins().unset(lit.var())) continue;
        pins_.push_back({lit.var(), problem_.measure.draw(lit.var(), random_.bits())});
      }
      if (is_accepted(c, frame.pins)) return move(frame.pins);
    }
  }

  /// Whether the pins from `first`, a draw of c's unset variables, satisfy c and survive.
  bool is_accepted(ConstraintId c, std::size_t first) {
    const Frame frame(*this);
    meter_.spend(kWorkPerDraw);
    pin_all(first);
    return model::satisfied(problem_, c, certificate_.pins().values()) &&
           (!Steps::kSurvives || this->survives(first, pins_.size()));
  }

  /// Writes the pins from `first` into the row, and gives the other variables their law given them.
  void move(std::size_t first) {
    std::size_t first_changed = first;
    // This partitions the pins with no branch to mispredict.
    for (std::size_t i = first; i < pins_.size(); ++i) {
      const bool unchanged = value(pins_[i].var) == pins_[i].value;
      std::swap(pins_[i], pins_[first_changed]);
      first_changed += unchanged ? 1 : 0;
    }
    move(first, first_changed);
  }

  /// The same, where just the pins from `first_changed` differ from the row.
  void move(std::size_t first, std::size_t first_changed) {
    const std::size_t end = pins_.size();
    const Frame frame(*this);
    if constexpr (Steps::kRelease) release(first, first_changed);
    for (std::size_t i = first_changed; i < end; ++i) {
      row_.set(problem_.measure, pins_[i].var, pins_[i].value);
      lists_.push_back(conflicts_.harmed(pins_[i].var, pins_[i].value));
    }
    conflicts_.copy_all(std::span(lists_).subspan(frame.lists), harmed_);
    keep_suspects(harmed_);
    prefetch_scopes(harmed_);
    if (!check_harmed(harmed_)) return;
    pin_all(first);
    add_exposed(frame.lists);
  }

  /// Takes out of F the constraints that the old values of the changing variables harm, pinned to
  /// those values. Where a solution of the rest would violate one, the row is moved to violate it.
  void release(std::size_t first, std::size_t first_changed) {
    const Frame frame(*this);
    for (std::size_t i = first; i < frame.pins; ++i) {
      const model::Pin old{pins_[i].var, i < first_changed ? pins_[i].value : value(pins_[i].var)};
      pins_.push_back(old);
      if (i >= first_changed) lists_.push_back(conflicts_.harmed(old.var, old.value));
    }
    pin_all(frame.pins);
    this->remove_and_flip(frame.lists, false, [&](std::size_t sigma) {
      ++counters_.releases;
      move(sigma);
    });
  }

  void keep_suspects(model::RawArray<ConstraintId>& harmed) {
    meter_.spend(2 * harmed.size());
    suspects_.sift(harmed);
    for (const ConstraintId d : harmed) problem_.prefetch(d);
  }

  /// Returns whether the values just written violate one of `harmed` that is live. Violated ones
  /// beyond the horizon are queued, to be added in their turn.
  bool check_harmed(model::RawArray<ConstraintId>& harmed) {
    std::erase_if(harmed, [&](ConstraintId d) { return !violated(d); });
    for (const ConstraintId d : harmed) {
      if (d <= certificate_.horizon()) continue;
      queue_.insert(std::ranges::lower_bound(queue_, d, std::greater{}), d);
    }
    return std::ranges::any_of(harmed, [&](ConstraintId d) { return certificate_.live(d); });
  }

  /// Adds, one by one, the live members of the lists, which the row does not yet respect.
  void add_exposed(std::size_t first) {
    const std::size_t start = exposed_.size();
    const auto lists = std::span(lists_).subspan(first);
    exposed_.resize(start + conflicts_.room_for(lists));
    exposed_.resize(start + conflicts_.copy_below(lists, certificate_.horizon(), &exposed_[start]));
    for (const ConstraintId d : std::span(exposed_).subspan(start)) problem_.prefetch(d);
    const auto level_begin = exposed_.begin() + static_cast<std::ptrdiff_t>(start);
    exposed_.erase(std::remove_if(level_begin, exposed_.end(),
                                  [&](ConstraintId d) { return !certificate_.live(d); }),
                   exposed_.end());
    prefetch_scopes(std::span(exposed_).subspan(start));
    std::sort(level_begin, exposed_.end());
    exposed_.erase(std::unique(level_begin, exposed_.end()), exposed_.end());
    for (std::size_t i = start; i < exposed_.size(); ++i) {
      if (!violated(exposed_[i])) continue;
      ++counters_.nested_adds;
      const Frame frame(*this);
      for (std::size_t later = i; later < exposed_.size(); ++later)
        certificate_.remove(exposed_[later]);
      certificate_.restore();
      add(exposed_[i]);
    }
    exposed_.resize(start);
  }

  void pin_all(std::size_t first) { certificate_.pin(std::span(pins_).subspan(first)); }

  [[nodiscard]] model::Value value(model::Var v) const { return row_.get(problem_.measure, v); }

  bool violated(ConstraintId c) { return model::violates(row_, problem_, c, tuple_); }

  [[gnu::always_inline]] void prefetch_scopes(std::span<const ConstraintId> constraints) const {
    for (const ConstraintId c : constraints) prefetch_scope(c);
  }
  [[gnu::always_inline]] void prefetch_scope(ConstraintId c) const {
    const auto scope = problem_.scope(c);
    __builtin_prefetch(scope.data());
    __builtin_prefetch(scope.data() + scope.size());
  }

  static constexpr std::uint64_t kWorkPerDraw = 100;

  model::Row row_;
  Suspects suspects_;
  /// Constraints still to come that a repair has violated, the next one last.
  std::vector<ConstraintId> queue_;
  model::RawArray<ConstraintId> harmed_;
  model::RawArray<ConstraintId> exposed_;
  std::vector<model::Value> tuple_;
};

}  // namespace lovasz::methods
