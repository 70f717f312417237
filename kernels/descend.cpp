#include "kernels/descend.hpp"

#include <hwy/cache_control.h>

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/descend.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
class CircuitSampler {
 public:
  HWY_INLINE CircuitSampler(const Streams& streams, const Descent& circuit, DescentScratch& scratch,
                            Word* columns, const Chances* chances)
      : generator_(streams),
        circuit_(circuit),
        scratch_(scratch),
        columns_(columns),
        first_(chances != nullptr ? chances->first.data() : nullptr),
        bias_(chances != nullptr ? chances->bias.data() : circuit.bias.data()) {}

  HWY_INLINE std::size_t run(Streams& streams) {
    std::size_t visits = 0;
    reach(static_cast<std::uint32_t>(circuit_.offsets.size() - 1), Wide<W>::all(~Word{0}));
    for (std::size_t group = scratch_.reached.size(); group-- > 0;) {
      for (Word& waiting = scratch_.reached[group]; waiting != 0; ++visits) {
        const auto bit = static_cast<std::size_t>(std::bit_width(waiting) - 1);
        waiting ^= Word{1} << bit;
        visit(group * kWordBits + bit);
      }
    }
    generator_.save(streams);
    return visits;
  }

 private:
  HWY_INLINE void visit(std::size_t node) {
    const std::uint32_t slot = scratch_.slots[node];
    const auto lanes = Wide<W>::load(mask(slot));
    scratch_.free_slots.push_back(slot);
    const std::uint32_t* record = &circuit_.code[circuit_.offsets[node]];
    const auto first = generator_.flip(
        lanes, first_ != nullptr ? first_[node] : record[0] | (Threshold{record[1]} << 32));
    const auto second = lanes ^ first;
    if (!first.empty()) follow(record + 3, first);
    if (!second.empty()) follow(record + record[2], second);
  }

  HWY_INLINE void follow(const std::uint32_t* branch, Wide<W> lanes) {
    const std::uint32_t* item = branch + 3;
    for (const auto* end = item + branch[0]; item != end; ++item) set(column(*item), lanes);
    for (const auto* end = item + branch[1]; item != end; ++item) {
      set(column(*item), generator_.flip(lanes, bias_[*item]));
    }
    for (const auto* end = item + branch[2]; item != end; ++item) reach(*item, lanes);
  }

  HWY_INLINE void reach(std::uint32_t node, Wide<W> lanes) {
    Word& group = scratch_.reached[node / kWordBits];
    const Word bit = Word{1} << (node % kWordBits);
    if ((group & bit) != 0) return set(mask(scratch_.slots[node]), lanes);
    group |= bit;
    hwy::Prefetch(&circuit_.code[circuit_.offsets[node]]);
    if (scratch_.free_slots.empty()) {
      scratch_.free_slots.push_back(static_cast<std::uint32_t>(scratch_.masks.size() / kMaxWords));
      scratch_.masks.resize(scratch_.masks.size() + kMaxWords);
    }
    scratch_.slots[node] = scratch_.free_slots.back();
    scratch_.free_slots.pop_back();
    lanes.store(mask(scratch_.slots[node]));
  }

  static HWY_INLINE void set(Word* target, Wide<W> lanes) {
    (Wide<W>::load(target) | lanes).store(target);
  }
  HWY_INLINE Word* column(std::size_t i) { return columns_ + i * W; }
  HWY_INLINE Word* mask(std::size_t slot) { return &scratch_.masks[slot * kMaxWords]; }

  Generator<W> generator_;
  const Descent& circuit_;
  DescentScratch& scratch_;
  Word* columns_;
  const Threshold* first_;
  const Threshold* bias_;
};

template <std::size_t W>
std::size_t descend_as(Streams& streams, const Descent& circuit, DescentScratch& scratch,
                       Word* columns, const Chances* chances) {
  return CircuitSampler<W>(streams, circuit, scratch, columns, chances).run(streams);
}

std::size_t descend_any(Streams& streams, const Descent& circuit, DescentScratch& scratch,
                        Columns columns, const Chances* chances) {
  return LOVASZ_BY_WIDTH(columns.words, descend_as, streams, circuit, scratch, columns.data,
                         chances);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

std::size_t descend(Streams& streams, const Descent& circuit, DescentScratch& scratch,
                    Columns columns, const Chances* chances) {
  scratch.slots.resize(circuit.offsets.size());
  scratch.reached.resize((circuit.offsets.size() + kWordBits - 1) / kWordBits);
  std::fill_n(columns.data, circuit.bias.size() * columns.words, 0);
  return LOVASZ_DISPATCH(descend_any)(streams, circuit, scratch, columns, chances);
}

}  // namespace lovasz::kernels
#endif
