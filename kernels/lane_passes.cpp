#include "kernels/lane_passes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/lane_passes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The operations of ScaledDouble. Passes is compiled without this target's instructions, so they
/// cannot be forced inline there. They take references only, and run_passes_here() flattens all.
class LaneArithmetic {
 public:
  using Number = ScaledLanes;

  static void set_zero(Number& out) { fill(out, ScaledDouble::kZeroExponent); }
  static void set_one(Number& out) { fill(out, 0); }
  static bool is_zero(const Number& number) {
    bool all = true;
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < Number::kLanes; i += kStep)
      all = all && hn::AllTrue(Integers{}, zeros(exponents(number, i)));
    return all;
  }
  static void add(Number& sum, const Number& term) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < Number::kLanes; i += kStep) {
      const auto larger = hn::Max(exponents(sum, i), exponents(term, i));
      store(hn::Add(aligned(sum, i, larger), aligned(term, i, larger)), larger, sum, i);
    }
  }
  static void multiply(Number& product, const Number& factor) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < Number::kLanes; i += kStep) {
      const auto power = hn::Add(exponents(product, i), exponents(factor, i));
      store(hn::Mul(mantissas(product, i), mantissas(factor, i)),
            hn::Max(power, each(ScaledDouble::kZeroExponent)), product, i);
    }
  }
  static void shift(Number& product, std::uint32_t doublings) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < Number::kLanes; i += kStep)
      hn::Store(hn::Add(exponents(product, i), each(doublings)), Integers{}, &product.exponents[i]);
  }
  static void divide(Number& out, const Number& product, const Number& factor) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < Number::kLanes; i += kStep) {
      const auto own = exponents(product, i);
      store(hn::Div(mantissas(product, i), mantissas(factor, i)),
            hn::IfThenElse(zeros(own), each(ScaledDouble::kZeroExponent),
                           hn::Sub(own, exponents(factor, i))),
            out, i);
    }
  }

 private:
  using Doubles = hn::CappedTag<double, Number::kLanes>;
  using Integers = hn::RebindToSigned<Doubles>;
  using Mantissas = hn::Vec<Doubles>;
  using Exponents = hn::Vec<Integers>;
  static constexpr std::size_t kStep = hn::MaxLanes(Doubles{});
  static constexpr int kFractionBits = ScaledDouble::kFractionBits;

  static HWY_INLINE Exponents each(std::int64_t value) { return hn::Set(Integers{}, value); }
  static HWY_INLINE Mantissas mantissas(const Number& number, std::size_t i) {
    return hn::Load(Doubles{}, &number.mantissas[i]);
  }
  static HWY_INLINE Exponents exponents(const Number& number, std::size_t i) {
    return hn::Load(Integers{}, &number.exponents[i]);
  }
  static HWY_INLINE hn::Mask<Integers> zeros(Exponents powers) {
    return hn::Lt(powers, each(ScaledDouble::kZeroExponent / 2));
  }
  /// The mantissas that the numbers would have with these exponents.
  static HWY_INLINE Mantissas aligned(const Number& number, std::size_t i, Exponents larger) {
    const auto gap =
        hn::Max(hn::Sub(exponents(number, i), larger), each(ScaledDouble::kNegligible));
    const auto bits = hn::BitCast(Integers{}, mantissas(number, i));
    return hn::BitCast(Doubles{}, hn::Add(bits, hn::ShiftLeft<kFractionBits>(gap)));
  }
  static HWY_INLINE void store(Mantissas values, Exponents powers, Number& out, std::size_t i) {
    const auto bits = hn::BitCast(hn::RebindToUnsigned<Doubles>{}, values);
    const auto biased = hn::BitCast(Integers{}, hn::ShiftRight<kFractionBits>(bits));
    const auto fraction =
        hn::And(values, hn::BitCast(Doubles{}, each(ScaledDouble::kFractionMask)));
    hn::Store(hn::Or(fraction, hn::Set(Doubles{}, 1.0)), Doubles{}, &out.mantissas[i]);
    hn::Store(hn::Add(hn::Sub(powers, each(ScaledDouble::kBias)), biased), Integers{},
              &out.exponents[i]);
  }
  static HWY_INLINE void fill(Number& out, std::int64_t exponent) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < Number::kLanes; i += kStep) {
      hn::Store(hn::Set(Doubles{}, 1.0), Doubles{}, &out.mantissas[i]);
      hn::Store(each(exponent), Integers{}, &out.exponents[i]);
    }
  }
};

HWY_FLATTEN void run_passes_here(const Circuit& circuit, std::span<const std::uint32_t> changed,
                                 std::span<const std::uint8_t> wanted,
                                 Weighing<ScaledLanes>& weights, Flows<ScaledLanes>& flows) {
  for (const std::size_t v : changed) {
    weights.sums[v] = weights.literals[2 * v];
    LaneArithmetic::add(weights.sums[v], weights.literals[2 * v + 1]);
  }
  const auto ignore = [](Branch /*branch*/, const ScaledLanes& /*weight*/) {};
  Passes<LaneArithmetic>::upward(circuit, weights, ignore);
  if (!wanted.empty()) Passes<LaneArithmetic>::downward(circuit, weights, wanted, flows, ignore);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void run_passes(const Circuit& circuit, std::span<const std::uint32_t> changed,
                std::span<const std::uint8_t> wanted, Weighing<ScaledLanes>& weights,
                Flows<ScaledLanes>& flows) {
  LOVASZ_DISPATCH(run_passes_here)(circuit, changed, wanted, weights, flows);
}

}  // namespace lovasz::kernels
#endif
