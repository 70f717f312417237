#pragma once

#include <map>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::run {

/// Checks the constraints that are neither clauses nor XOR lines. It evaluates each tuple both
/// directly, as samplers do, and by the relation's automaton, as the compiler does. It remembers
/// which tuples hold, for relations that have few.
class RelationChecks {
 public:
  explicit RelationChecks(const model::Problem& problem);

  [[nodiscard]] bool empty() const { return checks_.empty(); }
  /// The first one that the values violate. Those with an unset variable are passed over, and set
  /// `open`.
  std::optional<model::ConstraintId> first_violated(model::Values values, bool& open);

 private:
  enum class Known : std::uint8_t { kNot, kHolds };
  struct Term {
    model::Var var;
    /// What its value counts for in the number of a tuple.
    std::uint32_t place;
  };
  struct Check {
    model::ConstraintId id;
    const model::Constraint* constraint;
    /// By the number of a tuple. Null if there are too many.
    Known* verdicts;
  };

  bool violates(const model::Constraint& constraint, model::Values values);

  std::vector<Check> checks_;
  model::Lists<Term> terms_;
  /// By relation and sizes of the domains.
  std::map<std::pair<const model::Relation*, std::vector<model::Value>>, std::vector<Known>>
      tables_;
  std::vector<model::Value> tuple_;
  model::Relation::State state_;
};

}  // namespace lovasz::run
