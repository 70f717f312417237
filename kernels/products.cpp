#include "kernels/products.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/products.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

struct RealProducts {
  template <class Tag, class V>
  HWY_INLINE V product(Tag /*tag*/, V a, V b) const {
    return hn::Mul(a, b);
  }
  template <class Tag, class V>
  HWY_INLINE V reduced(Tag /*tag*/, V sum) const {
    return sum;
  }
};

struct ModularProducts {
  double modulus;
  double inverse;

  /// a * b - c, rounded once.
  template <class Tag, class V>
  static HWY_INLINE V fused([[maybe_unused]] Tag tag, V a, V b, V c) {
#if HWY_NATIVE_FMA
    return hn::MulSub(a, b, c);
#else
    std::array<std::array<double, hn::MaxLanes(Tag{})>, 3> lanes{};
    hn::StoreU(a, tag, lanes[0].data());
    hn::StoreU(b, tag, lanes[1].data());
    hn::StoreU(c, tag, lanes[2].data());
    for (std::size_t i = 0; i < lanes[0].size(); ++i)
      lanes[0][i] = std::fma(lanes[0][i], lanes[1][i], -lanes[2][i]);
    return hn::LoadU(tag, lanes[0].data());
#endif
  }
  /// The rounded product and its rounding error are both whole numbers, and add up to the product.
  template <class Tag, class V>
  HWY_INLINE V product(Tag tag, V a, V b) const {
    const V rounded = hn::Mul(a, b);
    return hn::Add(reduced(tag, rounded), fused(tag, a, b, rounded));
  }
  template <class Tag, class V>
  HWY_INLINE V reduced(Tag tag, V sum) const {
    const V quotient = hn::Round(hn::Mul(sum, hn::Set(tag, inverse)));
    return hn::Neg(fused(tag, quotient, hn::Set(tag, modulus), sum));
  }
};

/// Does Vectors vectors at a time from `i` on, and returns where it stopped.
template <std::size_t Vectors, bool Constant, class Tag, class Ring>
HWY_INLINE std::size_t sum_runs(Tag tag, const Ring& ring, const Products<double>& products,
                                std::size_t i, double* out) {
  constexpr std::size_t kStep = hn::MaxLanes(Tag{});
  for (; i + Vectors * kStep <= products.length; i += Vectors * kStep) {
    hn::Vec<Tag> sums[Vectors];
    HWY_UNROLL(4)
    for (std::size_t k = 0; k < Vectors; ++k)
      sums[k] = products.adds ? hn::LoadU(tag, out + i + k * kStep) : hn::Zero(tag);
    for (std::size_t term = 0; term < products.terms; ++term) {
      const double* const a = products.a[term] + i;
      const double* const b = products.b[term];
      HWY_UNROLL(4)
      for (std::size_t k = 0; k < Vectors; ++k) {
        const auto factor = Constant ? hn::Set(tag, *b) : hn::LoadU(tag, b + i + k * kStep);
        sums[k] = hn::Add(sums[k], ring.product(tag, hn::LoadU(tag, a + k * kStep), factor));
      }
    }
    HWY_UNROLL(4)
    for (std::size_t k = 0; k < Vectors; ++k)
      hn::StoreU(ring.reduced(tag, sums[k]), tag, out + i + k * kStep);
  }
  return i;
}

template <bool Constant, class Ring>
void sum_all(const Ring& ring, const Products<double>& products, double* out) {
  std::size_t i = sum_runs<4, Constant>(hn::ScalableTag<double>{}, ring, products, 0, out);
  i = sum_runs<1, Constant>(hn::ScalableTag<double>{}, ring, products, i, out);
  i = sum_runs<1, Constant>(hn::CappedTag<double, 2>{}, ring, products, i, out);
  sum_runs<1, Constant>(hn::CappedTag<double, 1>{}, ring, products, i, out);
}

void sum_real_products(const Products<double>& products, double* out) {
  products.b_is_constant ? sum_all<true>(RealProducts{}, products, out)
                         : sum_all<false>(RealProducts{}, products, out);
}

void sum_modular_products(const Products<double>& products, double modulus, double* out) {
  const ModularProducts ring{modulus, 1 / modulus};
  products.b_is_constant ? sum_all<true>(ring, products, out) : sum_all<false>(ring, products, out);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void sum_products(const Products<double>& products, double* out) {
  LOVASZ_DISPATCH(sum_real_products)(products, out);
}

void sum_products(const Products<double>& products, double modulus, double* out) {
  LOVASZ_DISPATCH(sum_modular_products)(products, modulus, out);
}

}  // namespace lovasz::kernels
#endif
