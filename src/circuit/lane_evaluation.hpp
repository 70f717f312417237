#pragma once

#include <span>
#include <vector>

#include "circuit/float_evaluation.hpp"
#include "kernels/lane_passes.hpp"

namespace lovasz::circuit {

/// A FloatEvaluation under further assumptions, which differ from lane to lane. It gives the same
/// bits, and allocates nothing after its first run.
class LaneEvaluation {
 public:
  static constexpr std::size_t kLanes = kernels::ScaledLanes::kLanes;

  /// The variables are kept ones of the problem. `base` needs a positive count, and must outlive
  /// this.
  LaneEvaluation(const FloatEvaluation& base, std::span<const Var> observed,
                 std::span<const Var> asked);
  /// About the memory that it takes.
  static std::uint64_t bytes(const Compilation& compilation, bool marginals);

  /// Takes back all that assume() has done.
  void clear();
  /// The variable must be an observed one.
  void assume(std::size_t lane, model::Pin pin) {
    const Lit lit = form_.representative(base_.compilation().values.literal(pin.var, pin.value));
    weighing_.literals[(~lit).code].set_zero(lane);
  }
  void run();

  [[nodiscard]] ScaledDouble count(std::size_t lane) const {
    return weighing_.literals[form_.truth.code][lane] * weighing_.nodes.back()[lane];
  }
  /// Writes the distribution of the i-th asked variable. The lane needs a positive count.
  void marginal(std::size_t lane, std::uint32_t i, double* out) const {
    const auto flow = [&](std::uint32_t code) { return flows_.literals[code][lane]; };
    asked_.distribution(i, flow, weighing_.nodes.back()[lane], out);
  }

 private:
  const FloatEvaluation& base_;
  const FloatForm& form_;
  AskedValues asked_;
  /// The variables of the circuit whose weights an assumption may change.
  std::vector<Var> changing_;
  kernels::Weighing<kernels::ScaledLanes> weighing_;
  kernels::Flows<kernels::ScaledLanes> flows_;
};

}  // namespace lovasz::circuit
