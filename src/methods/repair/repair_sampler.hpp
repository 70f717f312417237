#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <vector>

#include "methods/repair/first_draw.hpp"
#include "methods/repair/moves.hpp"

namespace lovasz::methods {

/// Turns independent draws into a solution, by adding the constraints in order. Most violated ones
/// need only their first draw, and the others take the general moves.
template <class Steps = AllSteps>
class RepairSampler : public Moves<Steps> {
  using Base = Moves<Steps>;
  using Base::add;
  using Base::add_exposed;
  using Base::certificate_;
  using Base::check_harmed;
  using Base::conflicts_;
  using Base::counters_;
  using Base::exposed_;
  using Base::gap_;
  using Base::is_accepted;
  using Base::keep_suspects;
  using Base::lists_;
  using Base::meter_;
  using Base::move;
  using Base::pin_all;
  using Base::pins_;
  using Base::prefetch_scope;
  using Base::prefetch_scopes;
  using Base::problem_;
  using Base::queue_;
  using Base::random_;
  using Base::row_;
  using Base::suspects_;
  using Base::violated;
  using typename Base::ConstraintId;
  using typename Base::Frame;

 public:
  /// `budget` is the work that one violation may take.
  RepairSampler(CertifiedView formula, std::uint64_t budget, const Control& control)
      : Base(formula, control), budget_(budget) {
    if (FirstDraws::apply_to(formula)) first_draws_.emplace(problem_, conflicts_, certificate_);
  }

  /// From now on, repair() also abandons its attempt once meter() has reached `work`.
  void limit_work(std::uint64_t work) { work_limit_ = work; }

  /// Before repair(), the caller must list here the constraints that the row violates, and may
  /// mark its suspects.
  [[nodiscard]] std::vector<ConstraintId>& found() { return found_; }
  [[nodiscard]] Suspects& suspects() { return suspects_; }

  /// `row` holds independent draws, and found() may lack the constraints of `unscanned`. Returns
  /// false, and leaves the row invalid, if the attempt was abandoned.
  bool repair(model::Row row, std::span<const ConstraintId> unscanned) {
    row_ = row;
    for (const ConstraintId c : unscanned) {
      if (violated(c)) found_.push_back(c);
    }
    return add_all();
  }

  /// Draws the row afresh and repairs it, without the vector scan. Returns false if abandoned.
  bool draw(model::Row row) {
    row_ = row;
    for (model::Var v = 0; v < problem_.variables; ++v) {
      row.set(problem_.measure, v, problem_.measure.draw(v, random_.bits()));
    }
    found_.clear();
    suspects_.suspect_all();
    for (ConstraintId c = 0; c < problem_.constraints(); ++c) {
      if (violated(c)) found_.push_back(c);
    }
    return add_all();
  }

  /// `row` is a solution of all the constraints but `added`, and becomes one of all.
  bool insert(model::Row row, std::span<const ConstraintId> added) {
    row_ = row;
    exposed_.clear();
    suspects_.suspect_all();
    certificate_.set_horizon(problem_.constraints());
    try {
      for (std::size_t i = 0; i < added.size(); ++i) {
        if (!violated(added[i])) continue;
        ++counters_.violations;
        meter_.allow(budget_);
        const Frame frame(*this);
        for (const ConstraintId later : added.subspan(i)) certificate_.remove(later);
        add(added[i]);
      }
    } catch (const Abandoned&) {
      return false;
    }
    return true;
  }

 private:
  using Outcome = FirstDraw::Outcome;

  /// Adds the constraints in order. Only a violated one needs a move, and `found_` and `queue_`
  /// have them all.
  bool add_all() {
    if (!std::ranges::is_sorted(found_)) std::ranges::sort(found_);
    queue_.clear();
    if (first_draws_) first_draws_->restart(random_);
    try {
      for (std::ptrdiff_t i = -kStagesAhead; i < 0; ++i) prefetch_next_repairs(i);
      if (!found_.empty()) draw_first(found_[0], draws_[0]);
      for (std::size_t i = 0; i < found_.size(); ++i) add_found(i);
      add_queued(problem_.constraints());
    } catch (const Abandoned&) {
      exposed_.clear();
      return false;
    }
    return true;
  }

  /// Adds found_[i]. The next draw is made in the middle, while the harmed clauses are fetched.
  void add_found(std::size_t i) {
    FirstDraw& draw = draws_[i % 2];
    add_queued(found_[i]);
    const bool needed = begin_repair(found_[i]);
    const bool simple = needed && draw.outcome == Outcome::kSimple;
    if (simple) write_simple(draw);
    prefetch_next_repairs(static_cast<std::ptrdiff_t>(i));
    if (simple) prefetch_scopes(draw.harmed);
    if (i + 1 < found_.size()) draw_first(found_[i + 1], draws_[(i + 1) % 2]);
    if (simple) return finish_simple(draw);
    if (needed) add_outermost(found_[i], draw);
  }

  void add_queued(ConstraintId end) {
    while (!queue_.empty() && queue_.back() < end) {
      const ConstraintId c = queue_.back();
      queue_.pop_back();
      if (!begin_repair(c)) continue;
      draw_first(c, late_draw_);
      add_outermost(c, late_draw_);
    }
  }

  /// Returns whether c is violated, and then makes F the constraints before it.
  bool begin_repair(ConstraintId c) {
    if (!violated(c)) return false;
    ++counters_.violations;
    certificate_.set_horizon(c);
    if (meter_.spent() >= work_limit_) throw Abandoned{};
    meter_.allow(std::min(budget_, work_limit_ - meter_.spent()));
    return true;
  }

  void draw_first(ConstraintId c, FirstDraw& draw) {
    if (first_draws_) meter_.spend(first_draws_->draw(c, random_, draw));
  }

  /// A repair is a chain of dependent cache misses. So while found_[now] is repaired, each of the
  /// next few takes one step along its chain.
  [[gnu::always_inline]] void prefetch_next_repairs(std::ptrdiff_t now) const {
    const auto at = [&](std::ptrdiff_t ahead) { return static_cast<std::size_t>(now + ahead); };
    const model::Lists<ConstraintId>& lists = conflicts_.lists();
    if (at(5) < found_.size()) problem_.prefetch(found_[at(5)]);
    if (at(4) < found_.size()) prefetch_scope(found_[at(4)]);
    if (at(3) < found_.size()) {
      for (const model::Lit lit : problem_.scope(found_[at(3)])) {
        lists.prefetch_start(lit.code);
        certificate_.prefetch(lit.code);
      }
    }
    if (at(2) < found_.size()) {
      for (const model::Lit lit : problem_.scope(found_[at(2)]))
        conflicts_.prefetch_members(lit.var());
    }
  }

  /// Does what add() does, with nothing pinned, from where the first draw has got.
  void add_outermost(ConstraintId c, FirstDraw& draw) {
    for (; draw.outcome != Outcome::kSimple; ++counters_.refused_draws) {
      if (draw.outcome == Outcome::kNone) return add(c);
      if (try_with_coins(c, draw)) return;
      draw_first(c, draw);
    }
    write_simple(draw);
    prefetch_scopes(draw.harmed);
    finish_simple(draw);
  }

  /// Returns whether the draw was accepted. The coins start at the flip that has succeeded.
  bool try_with_coins(ConstraintId c, const FirstDraw& draw) {
    const Frame frame(*this);
    push_pins(draw);
    const bool survived = draw.outcome == Outcome::kReleaseCoin;
    if (draw.outcome != Outcome::kOverlap && (survived ? Steps::kRelease : Steps::kSurvives))
      gap_ = static_cast<double>(draw.gap);
    if (!survived && !is_accepted(c, frame.pins)) return false;
    move(frame.pins, frame.pins + draw.unchanged);
    return true;
  }

  /// These two halves are move() for a draw that releases nothing.
  void write_simple(FirstDraw& draw) {
    ++counters_.simple;
    for (const lemma::ListId list : draw.changed()) row_.flip(lemma::Conflicts::variable(list));
    keep_suspects(draw.harmed);
  }
  void finish_simple(FirstDraw& draw) {
    if (!check_harmed(draw.harmed)) return;
    const Frame frame(*this);
    push_pins(draw);
    lists_.insert(lists_.end(), draw.changed().begin(), draw.changed().end());
    pin_all(frame.pins);
    add_exposed(frame.lists);
  }

  void push_pins(const FirstDraw& draw) {
    for (const lemma::ListId list : draw.falsified()) {
      const model::Lit lit{list};
      pins_.push_back({lit.var(), 1 - lit.value()});
    }
  }

  static constexpr std::ptrdiff_t kStagesAhead = 5;

  std::uint64_t budget_;
  std::uint64_t work_limit_ = exec::Meter::kUnlimited;
  std::optional<FirstDraws> first_draws_;
  /// The constraints that the independent draws violate, in order, and the draws for the next few.
  std::vector<ConstraintId> found_;
  std::array<FirstDraw, 2> draws_;
  FirstDraw late_draw_;
};

}  // namespace lovasz::methods
