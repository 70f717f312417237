#pragma once

#include <vector>

#include "model/problem.hpp"

namespace lovasz::methods {

struct Separator {
  std::vector<model::Var> variables;
  /// Each clause without those variables. Whatever their values, no clause is more likely to be
  /// violated than what is left of it here. One that lies inside the separator is left empty.
  model::Problem outside;
};

/// Starts from the variables in `degree` clauses or more, and takes in every clause that has the
/// share `closure` of its variables there. For clauses only.
Separator construct_separator(const model::Problem& problem, std::size_t degree, double closure);

}  // namespace lovasz::methods
