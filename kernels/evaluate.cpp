#include "kernels/evaluate.hpp"

#include <hwy/cache_control.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/evaluate.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
HWY_INLINE Wide<W> violated(LiteralLists lists, std::size_t i, const Word* columns, Wide<W> lanes) {
  return all_false<W>(columns, lists.items + lists.starts[i], lists.items + lists.starts[i + 1],
                      lanes);
}

template <std::size_t W>
std::size_t remove_violating_lanes_as(LiteralLists clauses, LiteralLists xors, const Word* columns,
                                      Mask& mask) {
  constexpr std::size_t kClausesPerExitTest = 16;
  const auto every = Wide<W>::all(~Word{0});
  auto alive = Wide<W>::load(mask.data());
  std::size_t x = 0;
  for (; x < xors.count && !alive.empty(); ++x) {
    auto sum = Wide<W>::all(0);
    for (std::size_t at = xors.starts[x]; at < xors.starts[x + 1]; ++at) {
      sum = sum ^ falsified<W>(columns, xors.items[at]) ^ every;
    }
    alive = alive & sum;
  }
  std::size_t c = 0;
  while (c < clauses.count && !alive.empty()) {
    // Each clause is evaluated on all lanes, not just on `alive`, so that clauses do not depend on
    // one another and the processor can overlap them.
    for (const std::size_t end = HWY_MIN(clauses.count, c + kClausesPerExitTest); c < end; ++c) {
      alive = alive.without(violated<W>(clauses, c, columns, every));
    }
  }
  alive.store(mask.data());
  return std::size_t{clauses.starts[c]} + (x == 0 ? 0 : xors.starts[x]);
}

/// Prefetches the columns of the first literals of a clause that comes soon.
template <std::size_t W, std::size_t Head, std::size_t Ahead>
HWY_INLINE void prefetch_ahead(LiteralLists clauses, std::size_t c, const Word* columns) {
  if (c + Ahead >= clauses.count) return;
  const std::size_t at = clauses.starts[c + Ahead];
  const std::size_t end = HWY_MIN(at + Head, std::size_t{clauses.starts[c + Ahead + 1]});
  for (std::size_t i = at; i < end; ++i) hwy::Prefetch(columns + (clauses.items[i] >> 1) * W);
}

/// Collects clauses with their lanes, and lists them in batches, since a branch on each clause
/// would be mispredicted often.
template <std::size_t W>
class Hits {
 public:
  static constexpr std::size_t kBatch = 64;

  HWY_INLINE void add(std::size_t clause, Wide<W> lanes) {
    lanes.store(lanes_.data() + size_ * W);
    clauses_[size_] = static_cast<std::uint32_t>(clause);
    size_ += lanes.empty() ? 0 : 1;
  }
  HWY_INLINE void move_to(std::vector<Violation>& out) {
    for (std::size_t i = 0; i < size_; ++i) list_lanes<W>(clauses_[i], &lanes_[i * W], out);
    size_ = 0;
  }

 private:
  std::array<Word, kBatch * W> lanes_;
  std::array<std::uint32_t, kBatch> clauses_;
  std::uint32_t size_ = 0;
};

/// After Head literals, a clause should seldom have a lane left.
template <std::size_t W, std::size_t Head>
void scan_with_head(LiteralLists clauses, std::size_t begin, const Word* columns,
                    const Mask& wanted, std::vector<Violation>& out) {
  Hits<W> hits;
  const auto lanes = Wide<W>::load(wanted.data());
  for (std::size_t first = begin; first < clauses.count; first += Hits<W>::kBatch) {
    for (std::size_t c = first; c < HWY_MIN(clauses.count, first + Hits<W>::kBatch); ++c) {
      prefetch_ahead<W, Head, 48 / Head>(clauses, c, columns);
      hits.add(c, all_false<W, Head>(columns, clauses.items + clauses.starts[c],
                                     clauses.items + clauses.starts[c + 1], lanes));
    }
    hits.move_to(out);
  }
}

template <std::size_t W>
void scan_as(LiteralLists clauses, std::size_t begin, const Word* columns, const Mask& wanted,
             std::vector<Violation>& out) {
  if (W == 1 && std::popcount(wanted[0]) <= 4)
    return scan_with_head<1, 6>(clauses, begin, columns, wanted, out);
  scan_with_head<W, 12>(clauses, begin, columns, wanted, out);
}

template <std::size_t W>
void scan_critical_as(LiteralLists clauses, std::size_t begin, const Word* columns,
                      const Mask& wanted, std::vector<Violation>& violated,
                      std::vector<Violation>& critical) {
  Hits<W> none_true;
  Hits<W> one_true;
  const auto lanes = Wide<W>::load(wanted.data());
  for (std::size_t first = begin; first < clauses.count; first += Hits<W>::kBatch) {
    for (std::size_t c = first; c < HWY_MIN(clauses.count, first + Hits<W>::kBatch); ++c) {
      prefetch_ahead<W, 16, 8>(clauses, c, columns);
      auto none = lanes;
      auto at_most_one = lanes;
      for (std::size_t at = clauses.starts[c]; at < clauses.starts[c + 1]; ++at) {
        const auto is_false = falsified<W>(columns, clauses.items[at]);
        at_most_one = is_false.select(at_most_one, none);
        none = none & is_false;
      }
      none_true.add(c, none);
      one_true.add(c, at_most_one.without(none));
    }
    none_true.move_to(violated);
    one_true.move_to(critical);
  }
}

template <std::size_t W>
std::size_t reject_as(Streams& streams, std::span<const Extent> components, LiteralLists clauses,
                      Word* columns, const Threshold* bias) {
  Generator<W> generator(streams);
  std::size_t rounds = 0;
  Extent start;
  for (const Extent end : components) {
    for (auto redraw = Wide<W>::all(~Word{0}); !redraw.empty(); ++rounds) {
      for (std::size_t v = start.columns; v < end.columns; ++v) {
        const auto fresh = bias == nullptr ? generator.next() : generator.flip(redraw, bias[v]);
        redraw.select(fresh, Wide<W>::load(columns + v * W)).store(columns + v * W);
      }
      auto failed = Wide<W>::all(0);
      for (std::size_t c = start.clauses; c < end.clauses; ++c) {
        failed = failed | violated<W>(clauses, c, columns, redraw);
      }
      redraw = failed;
    }
    start = end;
  }
  generator.save(streams);
  return rounds;
}

template <std::size_t W>
void recover_as(std::span<const std::uint32_t> targets, const std::uint32_t* ends,
                LiteralLists lists, Word* columns) {
  const auto every = Wide<W>::all(~Word{0});
  std::size_t list = 0;
  for (std::size_t step = 0; step < targets.size(); ++step) {
    auto value = Wide<W>::all(0);
    for (; list < ends[step]; ++list) value = value | violated<W>(lists, list, columns, every);
    value.store(columns + std::size_t{targets[step]} * W);
  }
}

std::size_t remove_violating_lanes_any(LiteralLists clauses, LiteralLists xors, Columns columns,
                                       Mask& alive) {
  return LOVASZ_BY_WIDTH(columns.words, remove_violating_lanes_as, clauses, xors, columns.data,
                         alive);
}

void scan_any(LiteralLists clauses, std::size_t begin, Columns columns, const Mask& wanted,
              std::vector<Violation>& out, std::vector<Violation>* critical) {
  critical != nullptr
      ? LOVASZ_BY_WIDTH(columns.words, scan_critical_as, clauses, begin, columns.data, wanted, out,
                        *critical)
      : LOVASZ_BY_WIDTH(columns.words, scan_as, clauses, begin, columns.data, wanted, out);
}

std::size_t reject_any(Streams& streams, std::span<const Extent> components, LiteralLists clauses,
                       Columns columns, const Threshold* bias) {
  return LOVASZ_BY_WIDTH(columns.words, reject_as, streams, components, clauses, columns.data,
                         bias);
}

void recover_any(std::span<const std::uint32_t> targets, const std::uint32_t* ends,
                 LiteralLists lists, Columns columns) {
  LOVASZ_BY_WIDTH(columns.words, recover_as, targets, ends, lists, columns.data);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

std::size_t remove_violating_lanes(LiteralLists clauses, LiteralLists xors, Columns columns,
                                   Mask& alive) {
  return LOVASZ_DISPATCH(remove_violating_lanes_any)(clauses, xors, columns, alive);
}

void scan(LiteralLists clauses, Columns columns, const Mask& wanted, std::vector<Violation>& out,
          std::size_t begin, std::vector<Violation>* critical) {
  LOVASZ_DISPATCH(scan_any)(clauses, begin, columns, wanted, out, critical);
}

std::size_t reject_each(Streams& streams, std::span<const Extent> components, LiteralLists clauses,
                        Columns columns, const Threshold* bias) {
  return LOVASZ_DISPATCH(reject_any)(streams, components, clauses, columns, bias);
}

void restore_eliminated(std::span<const std::uint32_t> targets, const std::uint32_t* ends,
                        LiteralLists lists, Columns columns) {
  LOVASZ_DISPATCH(recover_any)(targets, ends, lists, columns);
}

}  // namespace lovasz::kernels
#endif
