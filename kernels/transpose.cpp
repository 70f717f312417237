#include "kernels/transpose.hpp"

#include <hwy/cache_control.h>

#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/transpose.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

static_assert(std::endian::native == std::endian::little, "rows are written a word at a time");

/// Swaps the off-diagonal squares of side Bits between two rows of a bit matrix.
template <int Bits, std::size_t W>
HWY_INLINE void exchange(Wide<W>& low, Wide<W>& high) {
  const auto keep = Wide<W>::all(~Word{0} / ((Word{1} << Bits) + 1));
  const auto new_low = keep.select(low, high.template left<Bits>());
  high = keep.select(low.template right<Bits>(), high);
  low = new_low;
}

/// Three of the six steps of a 64 by 64 transposition, on eight rows that are Bits apart.
template <int Bits, std::size_t W>
HWY_INLINE void exchange_eight(std::array<Wide<W>, 8>& r) {
  HWY_UNROLL(4)
  for (std::size_t i = 0; i < 4; ++i) exchange<4 * Bits>(r[i], r[i + 4]);
  HWY_UNROLL(4)
  for (std::size_t i = 0; i < 4; ++i) exchange<2 * Bits>(r[i + (i & 2)], r[i + (i & 2) + 2]);
  HWY_UNROLL(4)
  for (std::size_t i = 0; i < 4; ++i) exchange<Bits>(r[2 * i], r[2 * i + 1]);
}

/// Transposes 64 columns, so that tile[bit * W + word] belongs to lane 64 * word + bit.
template <std::size_t W>
HWY_INLINE void transpose_tile(const Word* columns, const std::uint32_t* order, Word* tile) {
  std::array<Wide<W>, 8> r;
  for (std::size_t group = 0; group < 64; group += 8) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < 8; ++i) r[i] = Wide<W>::load(columns + order[group + i] * W);
    exchange_eight<1>(r);
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < 8; ++i) r[i].store(tile + (group + i) * W);
  }
  for (std::size_t offset = 0; offset < 8; ++offset) {
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < 8; ++i) r[i] = Wide<W>::load(tile + (8 * i + offset) * W);
    exchange_eight<8>(r);
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < 8; ++i) r[i].store(tile + (8 * i + offset) * W);
  }
}

/// Copies up to 64 bytes from words that are Stride apart.
template <std::size_t Stride>
HWY_INLINE void gather(const Word* in, std::size_t bytes, std::uint8_t* out) {
  HWY_UNROLL(8)
  for (std::size_t t = 0; t < 8; ++t) {
    if (bytes < 8 * t + 8) {
      Word rest = bytes > 8 * t ? in[t * Stride] : 0;
      for (std::size_t i = 8 * t; i < bytes; ++i, rest >>= 8)
        out[i] = static_cast<std::uint8_t>(rest);
      return;
    }
    std::memcpy(out + 8 * t, in + t * Stride, 8);
  }
}

template <std::size_t W>
void transpose_as(const Word* columns, std::span<const std::uint32_t> order, std::size_t first,
                  std::size_t end, std::uint8_t* rows, std::size_t row_bytes) {
  // Eight tiles give each row a whole cache line at a time. The padding in kStride keeps the tiles
  // in different cache sets.
  constexpr std::size_t kTiles = 8;
  constexpr std::size_t kStride = 64 * W + 8;
  alignas(64) std::array<Word, kTiles * kStride> tiles;
  for (std::size_t start = 0; start < order.size(); start += 64 * kTiles) {
    const std::size_t bits = HWY_MIN(64 * kTiles, order.size() - start);
    for (std::size_t t = 0; t < bits / 64; ++t) {
      transpose_tile<W>(columns, &order[start + 64 * t], &tiles[t * kStride]);
    }
    if (const std::size_t rest = bits % 64; rest != 0) {
      std::array<std::uint32_t, 64> padded{};
      std::memcpy(padded.data(), &order[start + bits - rest], rest * sizeof(std::uint32_t));
      Word* tile = &tiles[bits / 64 * kStride];
      transpose_tile<W>(columns, padded.data(), tile);
      for (std::size_t i = 0; i < 64 * W; ++i) tile[i] &= (Word{1} << rest) - 1;
    }
    const std::size_t bytes = (bits + 7) / 8;
    // Lanes that are 64 apart read the same cache lines of the tiles, so they are written in turn.
    for (std::size_t i = 0; i < 64 * W; ++i) {
      const std::size_t lane = i % W * 64 + i / W;
      if (lane < first || lane >= end) continue;
      std::uint8_t* out = rows + (lane - first) * row_bytes + start / 8;
      hwy::Prefetch(out + 8 * kTiles + 63);
      gather<kStride>(&tiles[i], bytes, out);
    }
  }
}

void transpose_any(Columns columns, std::span<const std::uint32_t> order, std::size_t first,
                   std::size_t end, std::uint8_t* rows, std::size_t row_bytes) {
  LOVASZ_BY_WIDTH(columns.words, transpose_as, columns.data, order, first, end, rows, row_bytes);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void transpose(Columns columns, std::span<const std::uint32_t> order, std::size_t first,
               std::size_t end, std::uint8_t* rows, std::size_t row_bytes) {
  LOVASZ_DISPATCH(transpose_any)(columns, order, first, end, rows,
                                 row_bytes != 0 ? row_bytes : (order.size() + 7) / 8);
}

}  // namespace lovasz::kernels
#endif
