#include "kernels/bound_colours.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/bound_colours.cpp"
#include <hwy/foreach_target.h>

#include "kernels/first_allowed-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

/// The updates of one sweep. In any one colouring, an edge blocks at most one colour at a vertex.
template <std::size_t W>
class ColourUpdates {
 public:
  HWY_INLINE ColourUpdates(const ColourSweep& graph, Word* lists, Word* scratch)
      : graph_(graph),
        q_(graph.colours.options),
        lists_(lists),
        blocked_(scratch),
        allowed_(blocked_ + q_ * W),
        seen_(allowed_ + q_ * W),
        spare_(seen_ + q_ * W),
        padding_(spare_ + q_ * W) {}

  HWY_INLINE void update(Generator<W>& generator, std::size_t v, bool compress) {
    const std::span neighbours = graph_.neighbours[v];
    const std::span incident = graph_.incident[v];
    const auto degree = static_cast<std::uint32_t>(neighbours.size() + incident.size());
    // It counts the edges whose blocked colour is certain, and then the colours that are listed.
    // When it overflows, the other edges are too few to block all of those.
    Counter<W> counter(degree + 1);
    read_neighbours(neighbours, counter);
    for (const std::uint32_t edge : incident) read_edge(generator, v, graph_.edges[edge], counter);
    if (compress && degree != 0 && degree < q_) {
      Generator<W> copy = generator;
      compress_list(copy, degree, of(v));
      generator = copy;
    } else {
      take_first_allowed(generator, counter, of(v));
    }
    auto some = Wide<W>::all(0);
    auto several = some;
    for (std::size_t a = 0; a < q_; ++a) {
      several = several | (some & at(of(v), a));
      some = some | at(of(v), a);
    }
    several.store(of(v) + q_ * W);
  }

 private:
  using Vertices = std::span<const std::uint32_t>;

  static HWY_INLINE Wide<W> at(const Word* columns, std::size_t a) {
    return Wide<W>::load(columns + a * W);
  }
  [[nodiscard]] HWY_INLINE Word* of(std::size_t v) const { return lists_ + v * (q_ + 1) * W; }

  HWY_INLINE void read_neighbours(Vertices neighbours, Counter<W>& counter) {
    for (std::size_t a = 0; a < q_; ++a) {
      auto possible = Wide<W>::all(0);
      auto certain = possible;
      for (const std::uint32_t w : neighbours) {
        possible = possible | at(of(w), a);
        certain = certain | at(of(w), a).without(at(of(w), q_));
      }
      certain.store(blocked_ + a * W);
      (~possible).store(allowed_ + a * W);
    }
    for (const std::uint32_t w : neighbours) counter.add(~at(of(w), q_));
  }

  /// An edge with a violation weight is first relaxed with that probability, and for sure if it is
  /// monochromatic. A relaxed edge blocks nothing.
  HWY_INLINE void read_edge(Generator<W>& generator, std::size_t v, Vertices edge,
                            Counter<W>& counter) {
    auto uncertain = Wide<W>::all(0);
    auto may_block = uncertain;
    auto may_be_violated = uncertain;
    auto enforced = ~uncertain;
    for (std::size_t a = 0; a < q_; ++a) enforced.store(spare_ + a * W);
    for (const std::uint32_t w : edge) {
      if (w == v) continue;
      uncertain = uncertain | at(of(w), q_);
      may_block = Wide<W>::all(0);
      for (std::size_t a = 0; a < q_; ++a) {
        const auto common = at(spare_, a) & at(of(w), a);
        common.store(spare_ + a * W);
        may_block = may_block | common;
      }
      if (may_block.empty()) break;
    }
    if (graph_.violation_weight != 0) {
      for (std::size_t a = 0; a < q_; ++a)
        may_be_violated = may_be_violated | (at(spare_, a) & at(of(v), a));
      uncertain = uncertain | (may_be_violated & at(of(v), q_));
      enforced =
          ~(generator.flip(enforced, graph_.violation_weight) | may_be_violated.without(uncertain));
    }
    counter.add(~(may_block & enforced & uncertain));
    if (may_block.empty()) return;
    for (std::size_t a = 0; a < q_; ++a) {
      const auto possible = at(spare_, a) & enforced;
      (at(blocked_, a) | possible.without(uncertain)).store(blocked_ + a * W);
      at(allowed_, a).without(possible).store(allowed_ + a * W);
    }
  }

  HWY_INLINE void take_first_allowed(Generator<W>& generator, Counter<W>& counter, Word* own) {
    for (std::size_t a = 0; a < q_; ++a) at(blocked_, a).store(seen_ + a * W);
    Generator<W> forked = generator.fork();
    const auto staying = draw_until_allowed<true, W>(forked, graph_.colours, nullptr, allowed_,
                                                     seen_, Wide<W>::all(~Word{0}), &counter);
    for (std::size_t a = 0; a < q_; ++a)
      (at(seen_, a) | (staying & at(own, a))).without(at(blocked_, a)).store(own + a * W);
  }

  /// In `lanes`, adds to `seen` one uniform colour that is not yet there. There must be one.
  HWY_NOINLINE void draw_unseen(Generator<W>& generator, Word* seen, const Wide<W>& lanes) {
    Site endless = graph_.colours;
    endless.draws = ~std::uint32_t{0};
    Generator<W> forked = generator.fork();
    draw_until_allowed<true, W>(forked, endless, nullptr, allowed_, seen, lanes, nullptr);
  }

  /// The blocked colours are padded to exactly d with low ones, those below d. A uniform allowed
  /// colour stands if it is padding. If not, a uniform high colour stands unless it is blocked, and
  /// then a uniform low colour does that is neither. Each allowed colour has the same chance, and
  /// only one high colour can result, whatever is blocked.
  HWY_NOINLINE void compress_list(Generator<W>& generator, std::uint32_t d, Word* own) {
    const auto none = Wide<W>::all(0);
    auto known = ~none;
    auto full = none;
    Counter<W> size(d);
    for (std::size_t a = 0; a < q_; ++a) {
      known = known & (at(blocked_, a) | at(allowed_, a));
      (~none).store(allowed_ + a * W);
      full = full | size.add(at(blocked_, a));
      at(blocked_, a).store(seen_ + a * W);
      (a < d ? ~none : none).store(spare_ + a * W);
    }
    draw_unseen(generator, seen_, known);
    draw_unseen(generator, spare_, ~none);

    auto took_padding = none;
    for (std::size_t a = 0; a < d; ++a) {
      const auto padding = ~(full | at(blocked_, a));
      full = full | size.add(padding);
      (padding | at(blocked_, a)).store(padding_ + a * W);
      (padding & at(seen_, a)).store(own + a * W);
      took_padding = took_padding | (padding & at(seen_, a));
      at(padding_, a).store(seen_ + a * W);
    }
    auto high_is_blocked = none;
    for (std::size_t a = d; a < q_; ++a) {
      high_is_blocked = high_is_blocked | (at(spare_, a) & at(blocked_, a));
      at(spare_, a).without(at(blocked_, a) | (known & took_padding)).store(own + a * W);
      (~none).store(seen_ + a * W);
    }
    draw_unseen(generator, seen_, (known & high_is_blocked).without(took_padding));
    for (std::size_t a = 0; a < d; ++a) {
      known.select(at(own, a) | at(seen_, a).without(at(padding_, a)), ~at(blocked_, a))
          .store(own + a * W);
    }
  }

  const ColourSweep& graph_;
  std::size_t q_;
  Word* lists_;
  /// For each colour, the lanes in which it is surely blocked, and surely allowed.
  Word* blocked_;
  Word* allowed_;
  Word* seen_;
  Word* spare_;
  Word* padding_;
};

template <std::size_t W>
void sweep_colours_as(Streams& streams, const ColourSweep& graph, bool compress, Word* lists,
                      Word* scratch) {
  Generator<W> generator(streams);
  ColourUpdates<W> updates(graph, lists, scratch);
  for (std::size_t v = 0; v < graph.neighbours.count; ++v) updates.update(generator, v, compress);
  generator.save(streams);
}

void sweep_colours_any(Streams& streams, const ColourSweep& graph, bool compress, Columns lists,
                       Word* scratch) {
  LOVASZ_BY_WIDTH(lists.words, sweep_colours_as, streams, graph, compress, lists.data, scratch);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void sweep(Streams& streams, const ColourSweep& graph, bool compress, Columns lists,
           Word* scratch) {
  LOVASZ_DISPATCH(sweep_colours_any)(streams, graph, compress, lists, scratch);
}

}  // namespace lovasz::kernels
#endif
