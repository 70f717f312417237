#pragma once

#include <gmpxx.h>

#include <memory>
#include <span>
#include <vector>

#include "kernels/scaled_double.hpp"
#include "model/problem.hpp"

namespace lovasz::circuit {

using kernels::ScaledDouble;

/// The nearest number to the absolute value.
ScaledDouble to_scaled(const mpq_class& value);
mpq_class to_rational(ScaledDouble value);

/// Past about so many bits, exact numbers take several times as long as short ones.
constexpr std::size_t kLongBits = 1024;
/// Whether the weights alone may make an exact count longer than that.
bool has_long_weights(const model::Problem& problem);

/// The weight of each value of some variables, in floating point. Those of a hidden variable are 1.
class ValueWeights {
 public:
  /// The problem's own weights, each rounded once.
  explicit ValueWeights(const model::Problem& problem);
  /// One weight for each value of each variable but the auxiliary ones. Throws InputError if their
  /// number is wrong, or one is negative or not finite.
  ValueWeights(const model::Problem& problem, std::span<const double> weights);

  [[nodiscard]] bool covers(model::Var v) const { return v + 1 < starts_.size(); }
  [[nodiscard]] std::span<const ScaledDouble> of(model::Var v) const {
    return {&weights_[starts_[v]], starts_[v + 1] - starts_[v]};
  }
  [[nodiscard]] ScaledDouble total(model::Var v) const;
  /// If so, of() has only the absolute values.
  [[nodiscard]] bool has_negative() const { return has_negative_; }
  /// A copy of the problem that has these weights. It takes a Domain for each variable.
  [[nodiscard]] model::ProblemPtr applied_to(const model::Problem& problem) const;

 private:
  void lay_out(const model::Problem& problem, model::Var variables);

  std::vector<std::size_t> starts_;
  std::vector<ScaledDouble> weights_;
  bool has_negative_ = false;
};

using ValueWeightsPtr = std::shared_ptr<const ValueWeights>;

}  // namespace lovasz::circuit
