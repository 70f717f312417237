#pragma once

#include <cstdint>
#include <span>

#include "exec/executor.hpp"
#include "model/problem.hpp"

namespace lovasz::lemma {

using ListId = std::uint32_t;

/// Which constraints the local lemma must treat as dependent, as lists of constraints.
///
/// In general those that share a variable are, and a variable has one list. Clauses alone are
/// lopsided: only opposite literals conflict, so a literal has a list, and half the neighbours
/// drop out. Lists are in increasing order.
class Conflicts {
 public:
  /// `lopsided` may be true only if every constraint is a clause.
  Conflicts(const model::Problem& problem, bool lopsided,
            exec::Executor& executor = exec::serial());
  explicit Conflicts(const model::Problem& problem, exec::Executor& executor = exec::serial())
      : Conflicts(problem, problem.others.empty(), executor) {}

  [[nodiscard]] bool lopsided() const { return side_ != 0; }
  [[nodiscard]] std::uint32_t size() const { return lists_.size(); }
  [[nodiscard]] std::span<const model::ConstraintId> operator[](ListId list) const {
    return lists_[list];
  }
  [[nodiscard]] const model::Lists<model::ConstraintId>& lists() const { return lists_; }

  /// The list that holds a constraint for this literal of its scope.
  [[nodiscard]] ListId own(model::Lit lit) const { return (lit.code & ~1U) | (lit.code & side_); }
  /// The list whose members conflict with those of `list`.
  [[nodiscard]] ListId conflicting(ListId list) const { return list ^ side_; }
  /// The constraints that giving `v` this value can bring closer to violation.
  [[nodiscard]] ListId harmed(model::Var v, model::Value value) const {
    return 2 * v + (static_cast<std::uint32_t>(value) & side_);
  }
  [[nodiscard]] static model::Var variable(ListId list) { return list / 2; }

 private:
  std::uint32_t side_;
  model::Lists<model::ConstraintId> lists_;
};

}  // namespace lovasz::lemma
