#include "kernels/propagate.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/propagate.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"
#include "kernels/worklist.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
class Propagation {
 public:
  HWY_INLINE Propagation(IndexedClauses formula, Word* falsity)
      : formula_(formula), falsity_(falsity), pending_(formula.clauses.count) {
    for (std::uint32_t c = 0; c < formula.clauses.count; ++c) pending_.add(c);
  }

  [[nodiscard]] HWY_INLINE Wide<W> false_in(std::size_t literal) const {
    return Wide<W>::load(falsity_ + literal * W);
  }
  HWY_INLINE void falsify(std::size_t literal, Wide<W> lanes) {
    (false_in(literal) | lanes).store(falsity_ + literal * W);
    const LiteralLists& lists = formula_.occurrences;
    for (std::size_t at = lists.starts[literal]; at < lists.starts[literal + 1]; ++at)
      pending_.add(lists.items[at]);
  }

  /// Returns those of `alive` that meet no conflict.
  HWY_INLINE Wide<W> run(Wide<W> alive) {
    const LiteralLists& clauses = formula_.clauses;
    while (!pending_.empty() && !alive.empty()) {
      const std::uint32_t c = pending_.take_next();
      const std::uint32_t* const begin = clauses.items + clauses.starts[c];
      const std::uint32_t* const end = clauses.items + clauses.starts[c + 1];
      work += 2 * static_cast<std::size_t>(end - begin);
      auto none_left = alive;
      auto one_left = Wide<W>::all(0);
      for (const std::uint32_t* literal = begin; literal != end; ++literal) {
        one_left = false_in(*literal).select(one_left, none_left);
        none_left = none_left & false_in(*literal);
      }
      alive = alive.without(none_left);
      if (one_left.empty()) continue;
      for (const std::uint32_t* literal = begin; literal != end; ++literal) {
        const auto forced = one_left.without(false_in(*literal) | false_in(*literal ^ 1));
        if (!forced.empty()) falsify(*literal ^ 1, forced);
      }
    }
    return alive;
  }

  std::size_t work = 0;

 private:
  IndexedClauses formula_;
  Word* falsity_;
  Worklist pending_;
};

template <std::size_t W>
std::size_t propagate_as(IndexedClauses formula, Word* falsity, Mask& alive, Mask& solved) {
  Propagation<W> state(formula, falsity);
  auto lanes = Wide<W>::load(alive.data());
  for (std::size_t literal = 0;; literal += 2) {
    lanes = state.run(lanes);
    if (literal == 0) lanes.store(alive.data());
    if (literal == formula.occurrences.count || lanes.empty()) break;
    const auto unset = lanes.without(state.false_in(literal) | state.false_in(literal + 1));
    if (!unset.empty()) state.falsify(literal, unset);
  }
  solved = {};
  lanes.store(solved.data());
  return state.work + formula.occurrences.count;
}

std::size_t propagate_any(IndexedClauses formula, Columns falsity, Mask& alive, Mask& solved) {
  return LOVASZ_BY_WIDTH(falsity.words, propagate_as, formula, falsity.data, alive, solved);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

std::size_t propagate_and_descend(IndexedClauses formula, Columns falsity, Mask& alive,
                                  Mask& solved) {
  return LOVASZ_DISPATCH(propagate_any)(formula, falsity, alive, solved);
}

}  // namespace lovasz::kernels
#endif
