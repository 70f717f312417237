#include "kernels/resample.hpp"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/resample.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
std::size_t resample_as(Streams& streams, LiteralLists clauses, LiteralLists occurrences,
                        const Threshold* bias, Word* columns, Suspects& suspects) {
  Generator<W> generator(streams);
  std::uint8_t* const is_listed = suspects.is_listed.data();
  const std::uint32_t* const listed = suspects.listed.data();
  std::uint32_t* next = suspects.spare.data();
  std::size_t work = 0;
  for (std::size_t i = 0, count = suspects.count; i < count; ++i) {
    const std::uint32_t c = listed[i];
    const std::uint32_t* literal = clauses.items + clauses.starts[c];
    const std::uint32_t* const end = clauses.items + clauses.starts[c + 1];
    const auto lanes = all_false<W>(columns, literal, end, Wide<W>::all(~Word{0}));
    work += static_cast<std::size_t>(end - literal);
    if (lanes.empty()) {
      is_listed[c] = 0;
      continue;
    }
    *next++ = c;
    for (; literal != end; ++literal, ++work) {
      const std::size_t v = *literal >> 1;
      const auto fresh = bias == nullptr ? generator.next() : generator.flip(lanes, bias[v]);
      lanes.select(fresh, Wide<W>::load(columns + v * W)).store(columns + v * W);
      // The literal was false, so only clauses with its negation can have lost a true literal.
      const std::uint32_t* const starts = occurrences.starts + (*literal ^ 1);
      for (std::size_t at = starts[0], stop = starts[1]; at < stop; ++at) {
        const std::uint32_t other = occurrences.items[at];
        *next = other;
        next += 1 - is_listed[other];
        is_listed[other] = 1;
      }
    }
  }
  generator.save(streams);
  suspects.count = static_cast<std::size_t>(next - suspects.spare.data());
  suspects.listed.swap(suspects.spare);
  return work;
}

std::size_t resample_any(Streams& streams, LiteralLists clauses, LiteralLists occurrences,
                         const Threshold* bias, Columns columns, Suspects& suspects) {
  return LOVASZ_BY_WIDTH(columns.words, resample_as, streams, clauses, occurrences, bias,
                         columns.data, suspects);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void Suspects::reset(std::size_t clauses) {
  count = clauses;
  // A clause is written before it is known to be new, so the lists have one more place.
  listed.resize(clauses + 1);
  spare.resize(clauses + 1);
  std::iota(listed.begin(), listed.end(), 0);
  is_listed.assign(clauses, 1);
}

std::size_t resample(Streams& streams, LiteralLists clauses, LiteralLists occurrences,
                     const Threshold* bias, Columns columns, Suspects& suspects) {
  return LOVASZ_DISPATCH(resample_any)(streams, clauses, occurrences, bias, columns, suspects);
}

}  // namespace lovasz::kernels
#endif
