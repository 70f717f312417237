#pragma once

#include <array>
#include <span>

#include "kernels/passes.hpp"
#include "kernels/scaled_double.hpp"

namespace lovasz::kernels {

/// A ScaledDouble in each lane.
struct alignas(64) ScaledLanes {
  static constexpr std::size_t kLanes = 8;

  std::array<double, kLanes> mantissas;
  std::array<std::int64_t, kLanes> exponents;

  explicit ScaledLanes(ScaledDouble all = {}) {
    mantissas.fill(all.mantissa);
    exponents.fill(all.exponent);
  }
  [[nodiscard]] ScaledDouble operator[](std::size_t lane) const {
    return {mantissas[lane], exponents[lane]};
  }
  void set_zero(std::size_t lane) { exponents[lane] = ScaledDouble::kZeroExponent; }
};

/// Renews the sums of the variables in `changed`, and runs the upward pass. Unless `wanted` is
/// empty, the downward pass follows. Each lane gets the values that ScaledDouble would give.
void run_passes(const Circuit& circuit, std::span<const std::uint32_t> changed,
                std::span<const std::uint8_t> wanted, Weighing<ScaledLanes>& weights,
                Flows<ScaledLanes>& flows);

}  // namespace lovasz::kernels
