#pragma once

#include <span>

#include "model/array.hpp"
#include "model/lit.hpp"

namespace lovasz::methods {

/// Marks the clauses that may have fewer than two true literals in one sample. Any other clause
/// stays satisfied when it loses a literal, so its own literals, a cache miss, need no look.
class Suspects {
 public:
  /// Until the next restart(), every clause is suspect.
  void suspect_all() { marks_.clear(); }
  /// Clears every mark. The caller must then mark each clause with at most one true literal.
  void restart(std::size_t clauses) { marks_.assign(clauses / 64 + 1, 0); }
  void mark(std::span<const model::ConstraintId> clauses) {
    for (const model::ConstraintId c : clauses) marks_[c / 64] |= std::uint64_t{1} << (c % 64);
  }

  /// Each of `harmed` has just lost a true literal. Leaves in it those that may now be violated.
  void sift(model::RawArray<model::ConstraintId>& harmed) {
    if (marks_.empty()) return;
    std::uint64_t* const marks = marks_.data();
    std::size_t kept = 0;
    for (const model::ConstraintId c : harmed) {
      const std::uint64_t word = marks[c / 64];
      marks[c / 64] = word | (std::uint64_t{1} << (c % 64));
      harmed[kept] = c;
      kept += marks[c / 64] == word ? 1 : 0;
    }
    harmed.resize(kept);
  }

 private:
  model::Array<std::uint64_t> marks_;
};

}  // namespace lovasz::methods
