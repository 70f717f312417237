#pragma once

#include <gmpxx.h>

#include <optional>
#include <span>
#include <vector>

#include "circuit/nnf/import.hpp"
#include "lovasz/inference.hpp"
#include "methods/common/exact.hpp"
#include "run/factors.hpp"
#include "run/row_layout.hpp"

namespace lovasz::run {

/// What one question may change in a compiled formula.
struct Overrides {
  /// If set, they replace the variables' own weights, and the answers are in floating point.
  circuit::ValueWeightsPtr weights;
  /// If set, it replaces Options::fractions.
  std::optional<bool> fractions;
};

/// Joins the exact answers of a formula's parts with those for its fixed and free variables.
/// Components that were not added are left out of every answer.
class ExactFormula {
 public:
  /// Marginals, and assumptions beyond the options', need `by_variable`.
  ExactFormula(model::ProblemPtr problem, exec::Context context, bool by_variable);
  /// Answers from a file's circuit. The options must have no assumptions.
  ExactFormula(model::ProblemPtr problem, const circuit::Imported& saved, exec::Context context);

  /// Null if the formula is known to have no solution.
  [[nodiscard]] model::Components* components() { return components_ ? &*components_ : nullptr; }
  void refute() { components_.reset(); }
  void add(const model::Part& part, const std::string& method, methods::Exact exact);
  [[nodiscard]] const std::vector<std::string>& methods() const { return methods_; }

  // Assumptions, new weights and all from layout() on, need every part to have a circuit. The
  // results name no method.

  /// From now on, these shown variables take only the values in their ranges.
  void keep_within(std::span<const ValueRange> ranges);
  /// The digits of a large count take long, and are left out without `digits`.
  [[nodiscard]] Count count(std::span<const Assumption> assumptions, bool digits = true,
                            const Overrides& overrides = {}) const;
  /// `variables` are shown ones.
  [[nodiscard]] Marginals marginals(std::span<const Assumption> assumptions,
                                    std::span<const std::uint32_t> variables,
                                    const Overrides& overrides = {}) const;
  /// With `distinct`, the layout's problem has the new weights too, which takes longer.
  [[nodiscard]] RowLayout layout(std::span<const Assumption> assumptions,
                                 const Overrides& overrides, bool distinct) const;
  [[nodiscard]] Factors factors(std::span<const Assumption> assumptions,
                                const Overrides& overrides = {}) const;
  /// The same with every auxiliary variable true, which leaves each solution of the others once.
  [[nodiscard]] Factors support(std::span<const Assumption> assumptions,
                                const Overrides& overrides) const;
  [[nodiscard]] model::Nnf to_nnf(std::span<const Assumption> assumptions) const;

 private:
  /// Assumptions, sorted to where they apply.
  struct Condition {
    /// By part, in the part's numbering.
    std::vector<std::vector<model::Pin>> inside;
    /// The values of the variables in no part: fixed by propagation, or free and assumed.
    model::Pinning outside;
    const circuit::ValueWeights* weights = nullptr;
    /// Whether the question or the options have any assumption.
    bool assumes = false;

    /// Whether the variable has a new weight.
    [[nodiscard]] bool reweighs(model::Var v) const {
      return weights != nullptr && weights->covers(v);
    }
  };
  /// A number in floating point, with the roundings that it has had.
  struct Rounded {
    circuit::ScaledDouble value = circuit::ScaledDouble::one();
    std::uint64_t roundings = 0;
  };
  struct Place {
    std::uint32_t part = model::kNoVar;
    model::Var local = 0;
  };

  /// Makes a free variable a part of its own, with a circuit.
  void compile_alone(model::Var v);
  /// Nothing if the assumptions contradict what is fixed.
  [[nodiscard]] std::optional<Condition> condition(std::span<const Assumption> assumptions,
                                                   const Overrides& overrides = {}) const;
  /// Returns false if the variable already has another value outside the parts.
  bool assume(model::Pin pin, Condition& condition) const;
  /// Throws Unsatisfiable, unless the variables in no part have a positive weight.
  [[nodiscard]] Condition positive_condition(std::span<const Assumption> assumptions,
                                             const Overrides& overrides) const;
  [[noreturn]] void no_solution_under(bool assumes, bool reweighed) const;
  [[noreturn]] void no_solution_under(const Condition& condition) const {
    no_solution_under(condition.assumes, condition.weights != nullptr);
  }
  /// Without `fractions`, long weights are evaluated in floating point, which serves marginals
  /// only.
  [[nodiscard]] methods::Exact part_under(const Condition& condition, std::size_t part,
                                          bool fractions = true) const;
  /// The variables that are in no part, and have no value.
  [[nodiscard]] std::vector<model::Var> free_under(const Condition& condition) const;
  [[nodiscard]] mpq_class outside_weight(const Condition& condition, bool weighted) const;
  /// It has no sign.
  [[nodiscard]] Rounded rounded_outside_weight(const Condition& condition) const;
  [[nodiscard]] methods::Distribution outside_marginal(const Condition& condition,
                                                       model::Var v) const;
  /// Returns the count without the multiplier, and a bound on its relative error.
  [[nodiscard]] std::pair<mpq_class, double> total(const Condition& condition, bool weighted) const;
  [[nodiscard]] Factors factors_under(const Condition& condition, const Overrides& overrides) const;
  void add_free(const Condition& condition, RowLayout& layout) const;

  model::ProblemPtr problem_;
  exec::Context context_;
  std::optional<model::Components> components_;
  std::vector<methods::Exact> parts_;
  std::vector<std::string> methods_;
  /// Both are empty without `by_variable`.
  std::vector<std::vector<model::Var>> variables_;
  std::vector<Place> places_;
};

}  // namespace lovasz::run
