#pragma once

#include <optional>
#include <vector>

#include "cnf/gates.hpp"

namespace lovasz::cnf {

/// A formula that is simplified for a SAT solver. The values of an independent support tell its
/// shown solutions apart. Its clauses have a numbering of their own, which starts with the support.
struct SupportedFormula {
  std::uint32_t support = 0;
  /// The encoding's number of each variable.
  std::vector<Var> originals;
  model::Lists<Lit> clauses;
  /// More of the support, in the encoding's numbers: variables that are left in no clause.
  std::vector<Var> free;
  /// The number of the encoding's variables, and how to get those that are gone.
  std::uint32_t encoded_variables = 0;
  Recovery recovery;
};

/// Starts from the inputs of `gates`. With `shrink`, it drops those that the others define, by
/// Padoa's test. Gives nothing if the formula has no solution.
exec::Resumable<std::optional<SupportedFormula>> simplify_over_support(Cnf cnf, const Gates& gates,
                                                                       bool shrink,
                                                                       exec::Meter& meter);

}  // namespace lovasz::cnf
