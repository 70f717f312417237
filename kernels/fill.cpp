#include "kernels/fill.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fill.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
void fill_as(Streams& streams, Word* columns, std::size_t count, const Threshold* bias) {
  Generator<W> generator(streams);
  if (bias == nullptr) {
    for (std::size_t i = 0; i < count; ++i) generator.next().store(columns + i * W);
  } else {
    const auto every = Wide<W>::all(~Word{0});
    for (std::size_t i = 0; i < count; ++i) generator.flip(every, bias[i]).store(columns + i * W);
  }
  generator.save(streams);
}

template <int Rotation, std::size_t W>
HWY_INLINE Wide<W> take_rotations(const std::array<Wide<W>, kRotations>& moves, Wide<W> source,
                                  Wide<W> target) {
  target = moves[Rotation].select(source.template rotated<Rotation>(), target);
  if constexpr (Rotation + 1 < kRotations)
    return take_rotations<Rotation + 1>(moves, source, target);
  return target;
}

template <std::size_t W>
void move_as(const Word* source, Word* target, std::size_t count, const LaneMoves& masks) {
  std::array<Wide<W>, kRotations> moves;
  for (std::size_t r = 0; r < kRotations; ++r) moves[r] = Wide<W>::load(masks[r].data());
  for (std::size_t i = 0; i < count * W; i += W) {
    take_rotations<0>(moves, Wide<W>::load(source + i), Wide<W>::load(target + i))
        .store(target + i);
  }
}

void fill_any(Streams& streams, Columns columns, std::size_t count, const Threshold* bias) {
  LOVASZ_BY_WIDTH(columns.words, fill_as, streams, columns.data, count, bias);
}

void move_any(Columns source, Columns target, std::size_t count, const LaneMoves& moves) {
  LOVASZ_BY_WIDTH(source.words, move_as, source.data, target.data, count, moves);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void fill(Streams& streams, Columns columns, std::size_t count, const Threshold* bias) {
  LOVASZ_DISPATCH(fill_any)(streams, columns, count, bias);
}

void move_lanes(Columns source, Columns target, std::size_t count, const LaneMoves& moves) {
  LOVASZ_DISPATCH(move_any)(source, target, count, moves);
}

void move_lane(Columns source, std::size_t from, Columns target, std::size_t to,
               std::size_t count) {
  const Word* in = source.data + from / kWordBits;
  Word* out = target.data + to / kWordBits;
  const Word lane = Word{1} << (to % kWordBits);
  for (std::size_t i = 0; i < count * source.words; i += source.words) {
    const Word spread = Word{0} - ((in[i] >> (from % kWordBits)) & 1);
    out[i] ^= (out[i] ^ spread) & lane;
  }
}

}  // namespace lovasz::kernels
#endif
