#pragma once

#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz {

/// The library's way into a Formula.
struct FormulaAccess {
  static model::ProblemPtr problem(const Formula& formula) { return formula.problem_; }
  static model::Problem& edit(Formula& formula) { return formula.edit(); }
};

}  // namespace lovasz
