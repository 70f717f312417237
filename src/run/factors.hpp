#pragma once

#include <optional>
#include <vector>

#include "circuit/compilation.hpp"
#include "circuit/value_weights.hpp"
#include "lovasz/analysis.hpp"
#include "methods/cdcl/solution_stream.hpp"
#include "run/planner.hpp"

namespace lovasz::run {

/// A formula's solutions as the product of those of independent parts.
struct Factors {
  struct Circuit {
    circuit::CompilationPtr compilation;
    std::vector<model::Var> variables;
    /// In the part's numbering. They leave a positive weight.
    std::vector<model::Pin> assumed;
  };
  struct List {
    model::Part part;
    std::vector<methods::Assignment> solutions;
  };

  model::ProblemPtr problem;
  std::vector<model::Pin> fixed;
  /// Each has a value of positive weight, or is hidden.
  std::vector<model::Var> free;
  std::vector<Circuit> circuits;
  std::vector<List> lists;
  /// The other parts, as one, or null.
  methods::SolutionStreamPtr searched;
  std::vector<model::Var> searched_variables;

  std::vector<Choice> choices;
  exec::Counters counters;
  /// If set, `problem` is `whole` without most of its unused variables, as in Compact.
  std::optional<std::vector<model::Var>> originals;
  model::ProblemPtr whole;
  /// If set, these weights of `problem` replace those that the circuits were compiled with.
  circuit::ValueWeightsPtr weights;
};

/// No listing gets so far that more free variables than this change their value.
constexpr std::size_t kMostVaryingVariables = 64;

/// Has each part compiled, or left to the SAT solver. Throws Unsatisfiable or OutOfReach.
std::unique_ptr<Planner> plan_listing(const model::ProblemPtr& problem,
                                      const exec::Context& context, Planner::Use use);
/// The planner's latest choice.
Factors factors_of(Planner& planner);
inline Factors factor(const model::ProblemPtr& problem, const exec::Context& context) {
  return factors_of(*plan_listing(problem, context, Planner::Use::kOnce));
}

}  // namespace lovasz::run
