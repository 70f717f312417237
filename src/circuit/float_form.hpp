#pragma once

#include <span>
#include <vector>

#include "circuit/compilation.hpp"
#include "circuit/value_weights.hpp"

namespace lovasz::circuit {

/// Bounds the relative error of a result whose every term has passed through so many roundings.
double error_of_roundings(std::uint64_t roundings);

/// What all evaluations of a compilation in floating point share.
struct FloatForm {
  explicit FloatForm(const Compilation& compilation);

  /// The literal that preprocessing left in place of `lit`, which may be `truth` or its negation.
  [[nodiscard]] Lit representative(Lit lit) const {
    return lit.positive() ? representatives[lit.var()] : ~representatives[lit.var()];
  }

  ValueWeights weights;
  /// The literal of one more variable, which is always true. It stands for those that were fixed or
  /// eliminated, and its weight is a factor of the count.
  Lit truth;
  std::vector<Lit> representatives;
  /// Bounds on the relative errors, under any weights and assumptions.
  double count_error = 0;
  double marginal_error = 0;
};

inline const FloatForm& float_form(const Compilation& compilation) {
  return *compilation.float_form.get([&] { return FloatForm(compilation); });
}

/// The literals whose flows give the marginals of some variables of a compilation's problem.
class AskedValues {
 public:
  AskedValues(const Compilation& compilation, std::span<const Var> variables);

  /// Marks the literals by their codes. It is empty if no variable is asked for.
  [[nodiscard]] std::span<const std::uint8_t> wanted() const { return wanted_; }
  /// The number of values of all the variables.
  [[nodiscard]] std::size_t values() const { return literals_.items.size(); }
  /// Writes the probabilities of the values of the i-th variable, and returns their end. flow(code)
  /// is the weight of the solutions that have a literal, out of `total`.
  template <class Flow>
  double* distribution(std::uint32_t i, const Flow& flow, ScaledDouble total, double* out) const {
    double* end = out;
    double sum = 0;
    for (const Lit lit : literals_[i])
      sum += * end++ = (lit == truth_ ? total : flow(lit.code)).to_double(-total.exponent);
    // Dividing by their own sum keeps them at most 1, and a certain value at exactly 1.
    for (; out != end; ++out) *out /= sum;
    return end;
  }

 private:
  Lit truth_;
  model::Lists<Lit> literals_;
  std::vector<std::uint8_t> wanted_;
};

}  // namespace lovasz::circuit
