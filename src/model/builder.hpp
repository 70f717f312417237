#pragma once

// Adds constraints to a problem, in terms of labels. A scope, the list of a constraint's variables,
// may repeat a variable. Every function here throws InputError for bad input.

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "lovasz/formula.hpp"
#include "model/expression.hpp"
#include "model/problem.hpp"
#include "model/relations/sum.hpp"

namespace lovasz::model {

using Scope = std::span<const Var>;

/// A table row in which an empty entry matches any value. A row with a label that its variable's
/// domain lacks is dropped.
using Pattern = std::vector<std::optional<std::int64_t>>;

/// The table can be reused for any scope with the same domains and the same pattern of repeats.
RelationPtr make_table(const Problem& problem, Scope scope, std::span<const Pattern> rows,
                       bool allowed);
/// The relation's positions are the variables of `scope`, without their repeats.
void add_relation(Problem& problem, RelationPtr relation, Scope scope);
void add_table(Problem& problem, Scope scope, std::span<const Pattern> rows, bool allowed);
void add_range(Problem& problem, Var v, Label first, Label last);
void add_not_all_equal(Problem& problem, Scope scope);
void add_at_most_same(Problem& problem, Scope scope, std::size_t most);
/// A repeated literal counts each time.
void add_at_least(Problem& problem, std::int64_t bound, std::span<const Lit> lits);

/// A sum under construction.
class SumBuilder {
 public:
  explicit SumBuilder(Problem& problem) : problem_(problem) {}

  /// Adds term(the label of v).
  void add(Var v, const std::function<std::int64_t(Label)>& term);
  void add_multiple(Var v, std::int64_t factor);
  void require(Comparison comparison, std::int64_t bound);
  void require(std::int64_t least, std::int64_t most, bool inside);

 private:
  Problem& problem_;
  std::map<Var, Sum::Terms> terms_;
};

/// Adds expressions that must be true. Expressions that are equal up to renaming variables, and
/// whose variables have the same domains, share one relation.
class IntensionBuilder {
 public:
  explicit IntensionBuilder(Problem& problem) : problem_(problem) {}

  void require(Expression expression);

 private:
  Problem& problem_;
  std::map<std::pair<std::vector<Expression::Node>, std::vector<const Domain*>>, RelationPtr>
      known_;
};

void add_black_box(Problem& problem, Scope scope, BlackBox box);

}  // namespace lovasz::model
