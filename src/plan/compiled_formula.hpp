#pragma once

#include <gmpxx.h>

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "compile/evaluation.hpp"
#include "lovasz/inference.hpp"
#include "plan/plan.hpp"

namespace lovasz::plan {

/// A formula with every component compiled.
class CompiledFormula {
 public:
  /// Marginals, and assumptions beyond the options', need `keep_shown`.
  CompiledFormula(model::ProblemPtr problem, const Options& options, bool keep_shown);

  [[nodiscard]] Count count(std::span<const Assumption> assumptions) const;
  [[nodiscard]] Marginals marginals(std::span<const Assumption> assumptions,
                                    std::span<const std::uint32_t> variables) const;
  [[nodiscard]] Plan plan(std::span<const Assumption> assumptions) const;

 private:
  /// Assumptions, sorted to where they apply.
  struct Condition {
    /// By part, in the part's numbering.
    std::vector<std::vector<model::Pin>> inside;
    /// The values of the variables in no part: fixed by propagation, or free and assumed.
    model::Pinning outside;
  };
  struct Place {
    std::uint32_t part = model::kNoVar;
    model::Var local = 0;
  };

  void compile_parts(bool keep_shown);
  /// Nothing if there is plainly no solution.
  [[nodiscard]] std::optional<Condition> condition(std::span<const Assumption> assumptions) const;
  /// Throws Unsatisfiable, unless the variables in no part have a positive weight.
  [[nodiscard]] Condition positive_condition(std::span<const Assumption> assumptions) const;
  [[nodiscard]] mpq_class outside_weight(const Condition& condition, bool weighted) const;
  [[nodiscard]] mpq_class total(const Condition& condition, bool weighted) const;
  /// Calls use(i, evaluation) for the parts, in parallel. Throws Unsatisfiable if one weighs 0.
  void for_each_positive(
      const Condition& condition, bool assumptions,
      const std::function<void(std::size_t, const compile::Evaluation&)>& use) const;
  [[nodiscard]] model::Var shown_variable(std::uint32_t variable) const;

  model::ProblemPtr problem_;
  exec::Context context_;
  /// Nothing if the formula has no solution.
  std::optional<model::Components> components_;
  std::vector<model::Part> parts_;
  std::vector<compile::CompilationPtr> compilations_;
  std::vector<Place> places_;
};

}  // namespace lovasz::plan
