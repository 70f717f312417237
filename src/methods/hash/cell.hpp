#pragma once

#include <memory>
#include <vector>

#include "cnf/support.hpp"
#include "exec/random.hpp"
#include "methods/hash/xor_solver.hpp"

namespace lovasz::methods {

/// The values of all the variables of a SupportedFormula.
using CellSolution = std::vector<bool>;

/// Lists a cell: the solutions that a random affine map of the support sends to 0, one for each
/// value of the support. Every cell has a solver of its own, so none depends on another.
class Cell {
 public:
  /// The map goes to `bits` bits. The listing stops at `most` solutions.
  Cell(const cnf::SupportedFormula& formula, std::uint32_t bits, std::size_t most,
       exec::Random& random, exec::Meter& meter);

  /// Goes on until it is done or the meter is exhausted. Returns whether it is done.
  bool advance(exec::Meter& meter);
  [[nodiscard]] std::vector<CellSolution>& solutions() { return solutions_; }

 private:
  const cnf::SupportedFormula& formula_;
  std::size_t most_;
  /// Null once the listing is done.
  std::unique_ptr<XorSolver> solver_;
  std::vector<CellSolution> solutions_;
};

}  // namespace lovasz::methods
