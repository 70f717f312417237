#include "kernels/members.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/members.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

std::uint32_t* copy_below_any(LiteralLists lists, std::span<const std::uint32_t> which,
                              std::uint32_t end, std::uint32_t* out) {
  constexpr hn::CappedTag<std::uint32_t, kOvershoot> kTag;
  constexpr std::size_t kStep = hn::MaxLanes(kTag);
  // hn::Iota would be rebuilt through memory for every list.
  static constexpr std::array<std::uint32_t, kOvershoot> kPlaces{0, 1, 2,  3,  4,  5,  6,  7,
                                                                 8, 9, 10, 11, 12, 13, 14, 15};
  const auto ends = hn::Set(kTag, end);
  const std::size_t all_items = lists.starts[lists.count];
  for (const std::uint32_t list : which) {
    std::size_t at = lists.starts[list];
    const std::size_t stop = lists.starts[list + 1];
    if (stop + kOvershoot > all_items) {
      for (; at < stop && lists.items[at] < end; ++at) *out++ = lists.items[at];
      continue;
    }
    for (std::size_t below = kOvershoot; below == kOvershoot; at += below, out += below) {
      const auto left = hn::Set(kTag, static_cast<std::uint32_t>(stop - at));
      below = 0;
      HWY_UNROLL(4)
      for (std::uint32_t i = 0; i < kOvershoot; i += kStep) {
        const auto items = hn::LoadU(kTag, lists.items + at + i);
        hn::StoreU(items, kTag, out + i);
        below += hn::CountTrue(
            kTag, hn::And(hn::Lt(items, ends), hn::Lt(hn::LoadU(kTag, &kPlaces[i]), left)));
      }
    }
  }
  return out;
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

std::uint32_t* copy_below(LiteralLists lists, std::span<const std::uint32_t> which,
                          std::uint32_t end, std::uint32_t* out) {
  return LOVASZ_DISPATCH(copy_below_any)(lists, which, end, out);
}

}  // namespace lovasz::kernels
#endif
