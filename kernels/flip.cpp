#include "kernels/flip.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/flip.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
class Flips {
 public:
  HWY_INLINE Flips(const FlipNetlist& netlist, Word* columns, FlipScratch& scratch)
      : netlist_(netlist), columns_(columns), scratch_(scratch) {
    scratch.changes.resize(netlist.readers.count * W);
  }

  HWY_INLINE void flip(std::uint32_t column, Wide<W> lanes) {
    (load(column) ^ lanes).store(columns_ + column * W);
    lanes.store(&scratch_.changes[scratch_.changed.size() * W]);
    scratch_.changed.push_back(column);
    const LiteralLists& readers = netlist_.readers;
    for (std::size_t at = readers.starts[column]; at < readers.starts[column + 1]; ++at)
      scratch_.pending.add(readers.items[at]);
    work += 4 + readers.starts[column + 1] - readers.starts[column];
  }

  /// Updates the gates, and returns those of `lanes` that pass the checks.
  HWY_INLINE Wide<W> follow(Wide<W> lanes) {
    const LiteralLists& lists = netlist_.lists;
    const auto every = Wide<W>::all(~Word{0});
    scratch_.pending.rewind();
    while (!scratch_.pending.empty()) {
      const std::uint32_t item = scratch_.pending.take_next();
      if (lanes.empty()) continue;
      const std::uint32_t* const first = lists.starts + netlist_.ends[item];
      const std::uint32_t* const last = lists.starts + netlist_.ends[item + 1];
      work += 2 + *last - *first;
      auto value = Wide<W>::all(0);
      for (const std::uint32_t* start = first; start != last; ++start)
        value =
            value | all_false<W>(columns_, lists.items + start[0], lists.items + start[1], every);
      if (item >= netlist_.gates.size()) {
        lanes = lanes.without(value);
      } else if (const auto change = value ^ load(netlist_.gates[item]); !change.empty()) {
        flip(netlist_.gates[item], change);
      }
    }
    return lanes;
  }

  /// Tests the weights, and undoes the move in the lanes that do not keep it.
  HWY_INLINE void settle(Wide<W> kept, const Generator<W>& generator) {
    for (std::size_t i = 0; i < scratch_.changed.size(); ++i) {
      const std::uint32_t column = scratch_.changed[i];
      for (const std::uint32_t literal : {2 * column, 2 * column + 1}) {
        if (netlist_.allowed[literal] == kAlways) continue;
        const auto tested = (kept & change(i)).without(falsified<W>(columns_, literal));
        if (tested.empty()) continue;
        work += 20;
        kept = kept.without(tested) |
               generator.branch(literal + 1).flip(tested, netlist_.allowed[literal]);
      }
    }
    for (std::size_t i = 0; i < scratch_.changed.size(); ++i) {
      const std::uint32_t column = scratch_.changed[i];
      (load(column) ^ change(i).without(kept)).store(columns_ + column * W);
    }
    scratch_.changed.clear();
  }

  std::size_t work = 0;

 private:
  [[nodiscard]] HWY_INLINE Wide<W> load(std::size_t column) const {
    return Wide<W>::load(columns_ + column * W);
  }
  [[nodiscard]] HWY_INLINE Wide<W> change(std::size_t i) const {
    return Wide<W>::load(&scratch_.changes[i * W]);
  }

  const FlipNetlist& netlist_;
  Word* columns_;
  FlipScratch& scratch_;
};

template <std::size_t W>
std::size_t flip_inputs_as(const FlipNetlist& netlist, LiteralLists moves, Streams& streams,
                           Word* columns, const Mask& lanes, FlipScratch& scratch) {
  Generator<W> generator(streams);
  Flips<W> flips(netlist, columns, scratch);
  for (std::size_t move = 0; move < moves.count; ++move) {
    const auto moved = generator.next() & Wide<W>::load(lanes.data());
    for (std::size_t at = moves.starts[move]; at < moves.starts[move + 1]; ++at)
      flips.flip(moves.items[at], moved);
    flips.settle(flips.follow(moved), generator);
  }
  generator.save(streams);
  return flips.work;
}

std::size_t flip_inputs_any(const FlipNetlist& netlist, LiteralLists moves, Streams& streams,
                            Columns columns, const Mask& lanes, FlipScratch& scratch) {
  return LOVASZ_BY_WIDTH(columns.words, flip_inputs_as, netlist, moves, streams, columns.data,
                         lanes, scratch);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

std::size_t flip_inputs(const FlipNetlist& netlist, LiteralLists moves, Streams& streams,
                        Columns columns, const Mask& lanes, FlipScratch& scratch) {
  return LOVASZ_DISPATCH(flip_inputs_any)(netlist, moves, streams, columns, lanes, scratch);
}

}  // namespace lovasz::kernels
#endif
