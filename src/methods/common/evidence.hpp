#pragma once

#include <memory>
#include <span>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::methods {

/// What is asked of one problem under each of many sets of evidence.
struct EvidenceQuery {
  /// The distinct shown variables to which a set may give values.
  std::vector<model::Var> observed;
  /// The shown variables whose marginals are wanted. It is empty for counts.
  std::vector<model::Var> asked;
};

/// An exact method that is prepared for such a query. Many threads may use it at once.
class EvidenceSolver : public exec::Interface {
 public:
  /// The number of sets that it answers together. A call should have a multiple of it.
  [[nodiscard]] virtual std::size_t lanes() const = 0;
  [[nodiscard]] virtual double work_per_set() const = 0;
  /// `evidence` has a row for each set: a value or kUnset for each observed variable. `out` gets a
  /// row for each: log10 of the count, and then the probability of each value of each asked
  /// variable. An impossible set gets minus infinity and NaN. Relative errors are under 10^-9.
  virtual void answer(std::size_t sets, std::span<const model::Value> evidence,
                      std::span<double> out) const = 0;
};

using EvidenceSolverPtr = std::shared_ptr<const EvidenceSolver>;

}  // namespace lovasz::methods
