#pragma once

#include <memory>
#include <span>
#include <vector>

#include "cnf/sat.hpp"

namespace lovasz::methods {

/// CryptoMiniSat, which runs Gaussian elimination on its XORs, with its effort counted as work.
class XorSolver {
 public:
  /// Whether this build has CryptoMiniSat. If not, the constructor throws OutOfReach.
  static bool available();

  /// The first `support` variables are never eliminated, so clauses over them may be added later.
  XorSolver(std::uint32_t variables, std::uint32_t support);
  ~XorSolver();

  void add(std::span<const model::Lit> clause);
  void add_xor(const std::vector<model::Var>& variables, bool odd);
  /// Gives up after a few thousand conflicts, and may be called again to go on.
  cnf::Sat::Answer search(exec::Meter& meter);
  /// The value of `v` in the model. Valid after the answer kYes, until any other call.
  [[nodiscard]] bool value(model::Var v) const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace lovasz::methods
