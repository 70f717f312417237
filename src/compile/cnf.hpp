#pragma once

#include <cstdint>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::compile {

using model::Lit;
using model::Var;
using Clause = std::vector<Lit>;

/// What a variable means to the count. Merged variables take the later of their roles.
enum class Role : std::uint8_t {
  /// Outside the projection: only the existence of a value matters.
  kHidden,
  /// Counted, with equal weights. It may be eliminated where other counted variables define it.
  kCounted,
  /// Counted, and must stay in the circuit: its weights differ, or it will be asked about.
  kKept,
};

/// Gives removed variables their values, in the layout of kernels::recover().
struct Recovery {
  std::vector<std::uint32_t> targets;
  std::vector<std::uint32_t> ends;
  model::Lists<Lit> lists;
};

/// How preprocessing removed a variable.
struct Removal {
  enum class Kind : std::uint8_t { kFixed, kAlias, kEliminated };

  Kind kind = Kind::kFixed;
  /// A literal of the variable: true if fixed, equal to `same` if an alias, else positive.
  Lit lit;
  Lit same;
  /// If eliminated, the clauses that had `lit`, without it.
  std::vector<Clause> needs;
};

/// Clauses under preprocessing. Their solutions, extended by undoing `removals` from the last
/// to the first, are those of the original, one to one on the variables that are not hidden.
struct Cnf {
  std::vector<Role> roles;
  std::vector<Clause> clauses;
  std::vector<Removal> removals;

  [[nodiscard]] std::uint32_t variables() const { return static_cast<std::uint32_t>(roles.size()); }
  [[nodiscard]] std::uint64_t literals() const;
  [[nodiscard]] std::vector<bool> removed() const;
  [[nodiscard]] Recovery recovery() const;

  /// Replaces each literal by image[literal.code]. Drops tautologies and repeated clauses.
  void substitute(const std::vector<Lit>& image);
  /// Makes the literals true, with all that unit propagation adds. They must be implied.
  void fix(const std::vector<Lit>& units);
};

/// The problem's variables keep their numbers. XOR lines bring more, which they define.
/// With `keep_shown`, every shown variable is kept.
Cnf encode(const model::Problem& problem, bool keep_shown);

}  // namespace lovasz::compile
