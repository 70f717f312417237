#pragma once

#include <span>
#include <vector>

#include "kernels/lanes.hpp"
#include "lemma/conflicts.hpp"
#include "methods/recursive/setting.hpp"
#include "model/pinning.hpp"

namespace lovasz::methods {

/// What Freezing keeps, for clauses on fair bits and for 64 samples at once: each is one bit, its
/// lane, of every word. A clause's violation probability doubles with each false literal, so it
/// only counts down to the one that freezes it.
class FreezingLanes {
 public:
  using Word = kernels::Word;

  FreezingLanes(const model::Problem& problem, const lemma::Conflicts& conflicts,
                const Setting& setting);

  /// Unsets all the variables in all lanes.
  void reset();
  [[nodiscard]] Word fixed_lanes(model::Var v) const { return variables_[v].fixed; }
  [[nodiscard]] Word unsatisfied_lanes(model::ConstraintId c) const {
    return clauses_[c * stride_];
  }
  /// In some lane, one of the variable's clauses is likely to freeze or to be searched.
  [[gnu::always_inline]] void prefetch_clauses(model::Var v) const {
    for (const model::ConstraintId c : conflicts_.of(v)) {
      __builtin_prefetch(&clauses_[c * stride_]);
      __builtin_prefetch(problem_.scope(c).data());
    }
  }
  /// Assigns `v` in lanes where it is not fixed, until the next reset().
  void assign_lanes(model::Var v, Word lanes, Word values) { update<false>(v, lanes, values); }

  /// The functions below are those of Freezing, and concern this lane. The lane may change only
  /// when all is undone.
  void choose(Word lane) { lane_ = lane; }
  [[gnu::always_inline]] void prefetch(model::Var v) const {
    __builtin_prefetch(&variables_[v]);
    __builtin_prefetch(&conflicts_.lists().starts[2 * std::size_t{v}]);
  }
  [[nodiscard]] bool satisfied(model::ConstraintId c) const {
    return (unsatisfied_lanes(c) & lane_) == 0;
  }
  [[nodiscard]] bool fixed(model::Var v) const { return (variables_[v].fixed & lane_) != 0; }
  [[nodiscard]] bool unset(model::Var v) const { return (variables_[v].set & lane_) == 0; }
  [[nodiscard]] bool is_free(model::Var v) const {
    Word unsatisfied = 0;
    for (const model::ConstraintId c : conflicts_.of(v)) unsatisfied |= unsatisfied_lanes(c);
    return (unsatisfied & lane_) == 0;
  }
  void star(model::Var v) { variables_[v].fixed |= lane_; }
  void unstar(model::Var v) { variables_[v].fixed &= ~lane_; }
  std::size_t assign(model::Var v, model::Value value) {
    const std::size_t clauses = conflicts_.of(v).size();
    make_room(2 + clauses * stride_);
    update<true>(v, lane_, value != 0 ? lane_ : 0);
    return clauses;
  }
  [[nodiscard]] std::size_t mark() const { return flips_; }
  void undo(std::size_t mark) {
    while (flips_ > mark) *trail_[--flips_] ^= lane_;
  }
  /// They are right only on the variables of the component last given to update_pins().
  [[nodiscard]] model::Pinning& pins() { return pins_; }
  /// The clauses of `component` must be unsatisfied.
  void update_pins(std::span<const model::ConstraintId> component);

 private:
  struct Variable {
    Word fixed = 0;
    Word set = 0;
  };

  template <bool Undoable>
  void flip(Word& word, Word lanes) {
    word ^= lanes;
    if constexpr (Undoable) {
      trail_[flips_] = &word;
      flips_ += lanes != 0 ? 1 : 0;
    }
  }
  template <bool Undoable>
  void update(model::Var v, Word lanes, Word values) {
    flip<Undoable>(variables_[v].fixed, lanes);
    flip<Undoable>(variables_[v].set, lanes);
    const auto members = conflicts_.of(v);
    const std::size_t positive = conflicts_[2 * v].size();
    const std::size_t stride = stride_;
    for (std::size_t i = 0; i < members.size(); ++i) {
      Word* const clause = &clauses_[members[i] * stride];
      const Word holds = values ^ (0 - Word{i >= positive});
      Word borrow = clause[0] & lanes & ~holds;
      flip<Undoable>(clause[0], clause[0] & lanes & holds);
      for (std::size_t digit = 1; digit < stride; ++digit) {
        flip<Undoable>(clause[digit], borrow);
        borrow &= clause[digit];
      }
      if (borrow != 0) freeze<Undoable>(members[i], borrow, members.size() * stride);
    }
  }
  /// It leaves room on the trail for `flips_to_come`.
  template <bool Undoable>
  void freeze(model::ConstraintId c, Word lanes, std::size_t flips_to_come) {
    const auto scope = problem_.scope(c);
    if (Undoable) make_room(scope.size() + flips_to_come);
    for (const model::Lit lit : scope) {
      Word& fixed = variables_[lit.var()].fixed;
      flip<Undoable>(fixed, lanes & ~fixed);
    }
  }
  void make_room(std::size_t flips) {
    if (flips_ + flips > trail_.size()) trail_.resize(2 * (flips_ + flips));
  }

  const model::Problem& problem_;
  const lemma::Conflicts& conflicts_;
  const Setting& setting_;
  /// For each clause, how many false literals freeze it.
  std::vector<std::uint8_t> limits_;
  /// A clause has this many words: the lanes in which it is unsatisfied, and then the binary digits
  /// of the number of false literals that it can take before the one that freezes it.
  std::size_t stride_;
  model::Array<Word> clauses_;
  model::Array<Variable> variables_;
  Word lane_ = 0;
  /// The first `flips_` are the words in which the lane's bit has been flipped.
  std::vector<Word*> trail_;
  std::size_t flips_ = 0;
  model::Pinning pins_;
};

}  // namespace lovasz::methods
