#pragma once

#include "cnf/cnf.hpp"
#include "model/pinning.hpp"

namespace lovasz::cnf {

using ClauseNumbers = std::span<const std::uint32_t>;

/// Some clauses define a variable if they have no solution once it is struck out of them. This
/// decides that by a short search. It may miss a definition, but never claims a false one.
class LocalDefinability {
 public:
  LocalDefinability(const Cnf& cnf, exec::Meter& meter)
      : cnf_(cnf), meter_(meter), pins_(cnf.variables()) {}

  bool defines(Var v, ClauseNumbers clauses);
  /// Also marks, by their numbers, clauses that suffice for the definition.
  bool defines(Var v, ClauseNumbers clauses, std::vector<bool>& core);

 private:
  bool refute(Var struck, ClauseNumbers clauses, std::vector<bool>* core);

  const Cnf& cnf_;
  exec::Meter& meter_;
  model::Pinning pins_;
  int passes_left_ = 0;
  std::vector<std::uint32_t> short_;
};

}  // namespace lovasz::cnf
