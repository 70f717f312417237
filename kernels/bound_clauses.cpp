#include "kernels/bound_clauses.hpp"

#include <hwy/cache_control.h>

#include <algorithm>
#include <utility>

#include "kernels/fill.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/bound_clauses.cpp"
#include <hwy/foreach_target.h>

#include "kernels/first_allowed-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

/// The lanes in which an option is allowed in some, and blocked in some, of the chains followed.
template <std::size_t W>
struct Verdict {
  Wide<W> may_be_allowed;
  Wide<W> may_be_blocked;
};

template <std::size_t W>
HWY_INLINE Wide<W> may_hold(const Word* may, std::size_t literal) {
  return Wide<W>::load(may + literal * W);
}

template <std::size_t W>
HWY_INLINE void make_true(Word* may, std::size_t literal) {
  Wide<W>::all(~Word{0}).store(may + literal * W);
  Wide<W>::all(0).store(may + (literal ^ 1) * W);
}

template <std::size_t W>
HWY_INLINE const Word* column_at(const Word* may, std::size_t offset) {
  return reinterpret_cast<const Word*>(reinterpret_cast<const char*>(may) + offset * W);
}

/// Adds `count` clauses of `length` literals each, and at least one.
template <std::size_t W>
HWY_INLINE void add_clauses(const std::uint32_t*& next, std::size_t count, std::size_t length,
                            bool prefetch, const Word* may, Wide<W>& may_be_allowed,
                            Wide<W>& may_be_blocked) {
  const std::uint32_t* const end = next + count * length;
  do {
    auto holds = Wide<W>::all(0);
    auto fails = ~holds;
    HWY_UNROLL(5)
    for (std::size_t i = 0; i < length; ++i) {
      holds = holds | Wide<W>::load(column_at<W>(may, next[i]));
      fails = fails & Wide<W>::load(column_at<W>(may, next[i] ^ Run::offset(1)));
    }
    // Words that are no literals give addresses that are useless, but harmless to prefetch.
    for (std::size_t i = 0; prefetch && i < length; ++i) {
      const std::uint32_t offset = next[i + ClauseSweep::kLookAhead];
      hwy::Prefetch(column_at<W>(may, offset));
      hwy::Prefetch(column_at<W>(may, offset ^ Run::offset(1)));
    }
    may_be_allowed = may_be_allowed & holds;
    may_be_blocked = may_be_blocked | fails;
    next += length;
  } while (next != end);
}

template <std::size_t W>
HWY_INLINE Verdict<W> judge_clause(const std::uint32_t* literal, const std::uint32_t* end,
                                   const Word* may) {
  constexpr std::ptrdiff_t kLiteralsPerExitTest = 12;
  auto holds = Wide<W>::all(0);
  auto fails = ~holds;
  while (literal != end) {
    for (const auto* stop = literal + HWY_MIN(end - literal, kLiteralsPerExitTest); literal != stop;
         ++literal) {
      holds = holds | may_hold<W>(may, *literal);
      fails = fails & may_hold<W>(may, *literal ^ 1);
    }
    // Every lane has a literal that is surely true, so the rest cannot matter.
    if (fails.empty()) break;
  }
  return {holds, fails};
}

template <std::size_t W>
HWY_INLINE Verdict<W> judge_at_least(const std::uint32_t* item, const std::uint32_t* end,
                                     const Word* may) {
  Counter<W> possibly_true(*item);
  Counter<W> surely_true(*item);
  auto holds = Wide<W>::all(0);
  auto fails = ~holds;
  for (++item; item != end && !fails.empty(); ++item) {
    holds = holds | possibly_true.add(may_hold<W>(may, *item));
    fails = fails.without(surely_true.add(~may_hold<W>(may, *item ^ 1)));
  }
  return {holds, fails};
}

/// Judges whole constraints, so the state must hold the option.
template <std::size_t W>
HWY_NOINLINE void judge_numbered(const ClauseSweep& sites, std::uint32_t header,
                                 const std::uint32_t* numbers, const Word* may, Verdict<W>& all) {
  const bool clause = Run::kind(header) == Run::kWideClause;
  const LiteralLists lists = clause ? sites.clauses : sites.at_least;
  all = {Wide<W>::all(~Word{0}), Wide<W>::all(0)};
  for (const std::uint32_t number : std::span(numbers, Run::count(header))) {
    const std::uint32_t* first = lists.items + lists.starts[number];
    const std::uint32_t* end = lists.items + lists.starts[number + 1];
    const auto one = clause ? judge_clause<W>(first, end, may) : judge_at_least<W>(first, end, may);
    all = {all.may_be_allowed & one.may_be_allowed, all.may_be_blocked | one.may_be_blocked};
  }
}

/// Reads the runs of the option that makes `literal` true. It may overwrite that literal's state.
/// Unless Length is kAnyLength, there is one run at most, of clauses of that length.
template <std::size_t Length, std::size_t W>
HWY_INLINE void judge(const ClauseSweep& sites, const std::uint32_t*& next, std::uint32_t literal,
                      Word* may, Wide<W>& allowed, Wide<W>& blocked) {
  allowed = Wide<W>::all(~Word{0});
  blocked = Wide<W>::all(0);
  if constexpr (Length != kAnyLength) {
    const std::size_t count = Run::count(*next++);
    if (count != 0) add_clauses(next, count, Length, false, may, allowed, blocked);
    return;
  }
  std::uint32_t header = 0;
  do {
    header = *next++;
    const std::size_t count = Run::count(header);
    if (count == 0) return;
    switch (Run::kind(header)) {
      case 0:
        allowed = Wide<W>::all(0);
        blocked = Wide<W>::all(~Word{0});
        break;
      case 1:
        add_clauses(next, count, 1, sites.prefetch, may, allowed, blocked);
        break;
      case 2:
        add_clauses(next, count, 2, sites.prefetch, may, allowed, blocked);
        break;
      default:
        add_clauses(next, count, Run::kind(header), sites.prefetch, may, allowed, blocked);
        break;
      case Run::kWideClause:
      case Run::kAtLeast:
        make_true<W>(may, literal);
        Verdict<W> run;
        judge_numbered(sites, header, next, may, run);
        allowed = allowed & run.may_be_allowed;
        blocked = blocked | run.may_be_blocked;
        next += count;
    }
  } while (Run::more(header));
}

/// Each variable takes its column of `drawn`, unless that value is blocked. Returns the rest of the
/// program.
template <std::size_t Length, std::size_t W>
HWY_NOINLINE const std::uint32_t* update_variables(const ClauseSweep& sites,
                                                   const std::uint32_t* next, const Word* drawn,
                                                   std::size_t count, Word* may) {
  for (const Word* const end = drawn + count * W; drawn != end; drawn += W) {
    const std::uint32_t literal = *next++;
    Word* const if_true = may + std::size_t{literal} * W;
    Word* const if_false = may + std::size_t{literal ^ 1} * W;
    Wide<W> allowed;
    Wide<W> blocked;
    const auto was_true = Wide<W>::load(if_true);
    const auto was_false = Wide<W>::load(if_false);
    judge<Length>(sites, next, literal, may, allowed, blocked);
    const auto true_allowed = allowed;
    const auto true_taken = Wide<W>::load(drawn).without(blocked & was_false);
    judge<Length>(sites, next, literal ^ 1, may, allowed, blocked);
    (true_allowed & (Wide<W>::load(drawn) | (blocked & was_true))).store(if_true);
    allowed.without(true_taken).store(if_false);
  }
  return next;
}

/// The same for a one-sided batch.
template <std::size_t Length, std::size_t W>
HWY_NOINLINE const std::uint32_t* update_one_sided(const ClauseSweep& /*sites*/,
                                                   const std::uint32_t* next, const Word* drawn,
                                                   std::size_t count, Word* may) {
  for (const Word* const end = drawn + count * W; drawn != end; drawn += W, ++next) {
    const std::size_t literal = next[0];
    const std::size_t clauses = Run::count(next[1]);
    next += 2;
    auto may_be_true = Wide<W>::load(drawn);
    auto may_be_false = ~may_be_true;
    add_clauses(next, clauses, Length, false, may, may_be_true, may_be_false);
    may_be_true.store(may + literal * W);
    Word* const if_false = may + (literal ^ 1) * W;
    may_be_false.without(Wide<W>::load(drawn).without(Wide<W>::load(if_false))).store(if_false);
  }
  return next;
}

/// The same where all that the variables read has coalesced. Each lane is then part of a solution,
/// so a blocked value is not the present one, and what may be blocked need not be computed.
template <std::size_t Length, std::size_t W>
HWY_NOINLINE const std::uint32_t* update_coalesced(const ClauseSweep& sites,
                                                   const std::uint32_t* next, const Word* drawn,
                                                   std::size_t count, Word* may) {
  for (const Word* const end = drawn + count * W; drawn != end; drawn += W) {
    const std::uint32_t literal = *next++;
    Wide<W> true_allowed;
    Wide<W> false_allowed;
    Wide<W> unused;
    judge<Length>(sites, next, literal, may, true_allowed, unused);
    judge<Length>(sites, next, literal ^ 1, may, false_allowed, unused);
    const auto is_true = true_allowed.without(false_allowed.without(Wide<W>::load(drawn)));
    is_true.store(may + std::size_t{literal} * W);
    (~is_true).store(may + std::size_t{literal ^ 1} * W);
  }
  return next;
}

/// Returns the rest of the program, and sets the flag of batch `b`.
template <std::size_t W>
HWY_INLINE const std::uint32_t* update_batch(const ClauseSweep& sites, std::size_t b,
                                             const std::uint32_t* next, const Word* drawn,
                                             Word* may, std::uint8_t* coalesced) {
  constexpr std::array kUpdates{
      update_variables<kAnyLength, W>, update_variables<1, W>,
      update_variables<2, W>,          update_variables<3, W>,
      update_variables<4, W>,          update_variables<Batch::kMostLength, W>};
  constexpr std::array kOneSided{update_one_sided<1, W>, update_one_sided<2, W>,
                                 update_one_sided<3, W>, update_one_sided<4, W>,
                                 update_one_sided<Batch::kMostLength, W>};
  const Batch batch = sites.batches[b];
  const auto update = batch.one_sided ? kOneSided[batch.length - 1] : kUpdates[batch.length];
  // Narrower columns serve pilot runs and short runs, which are not worth more code.
  if constexpr (W != kMaxWords) {
    return update(sites, next, drawn, batch.variables, may);
  } else {
    constexpr std::array kCoalesced{
        update_coalesced<kAnyLength, W>, update_coalesced<1, W>,
        update_coalesced<2, W>,          update_coalesced<3, W>,
        update_coalesced<4, W>,          update_coalesced<Batch::kMostLength, W>};
    std::uint8_t all_near = 1;
    for (const std::uint32_t near : sites.neighbours[b]) all_near &= coalesced[near];
    if (all_near != 0) return kCoalesced[batch.length](sites, next, drawn, batch.variables, may);
    next = update(sites, next, drawn, batch.variables, may);
    coalesced[b] = 0;
    for (const std::size_t v : sites.members[b]) {
      if (!(may_hold<W>(may, 2 * v) & may_hold<W>(may, 2 * v + 1)).empty()) return next;
    }
    coalesced[b] = 1;
    return next;
  }
}

template <std::size_t W>
HWY_INLINE void update_group(Generator<W>& generator, const ClauseSweep& sites, const Site& group,
                             const std::uint32_t*& next, Word* may, Word* scratch) {
  const std::size_t size = group.options * W;
  Word* const before = scratch;
  Word* const possible = before + size;
  Word* const surely_allowed = possible + size;
  Word* const seen = surely_allowed + size;
  const std::size_t none = group.options - 1;
  const std::uint32_t* const members = std::exchange(next, next + none);

  auto none_before = Wide<W>::all(~Word{0});
  for (std::size_t i = 0; i < none; ++i) {
    may_hold<W>(may, members[i]).store(before + i * W);
    none_before = none_before & may_hold<W>(may, members[i] ^ 1);
    make_true<W>(may, members[i] ^ 1);
  }
  none_before.store(before + none * W);
  for (std::size_t i = 0; i <= none; ++i) {
    Wide<W> allowed;
    Wide<W> blocked;
    judge<kAnyLength>(sites, next, i == none ? members[0] ^ 1 : members[i], may, allowed, blocked);
    if (i != none) make_true<W>(may, members[i] ^ 1);
    allowed.store(possible + i * W);
    (~allowed).store(seen + i * W);
    (~blocked).store(surely_allowed + i * W);
  }

  const auto staying = draw_until_allowed<false, W>(generator, group, sites.splits, surely_allowed,
                                                    seen, Wide<W>::all(~Word{0}), nullptr);
  auto some = Wide<W>::all(0);
  auto several = some;
  for (std::size_t i = 0; i <= none; ++i) {
    const auto listed = Wide<W>::load(possible + i * W) &
                        (Wide<W>::load(seen + i * W) | (staying & Wide<W>::load(before + i * W)));
    if (i != none) listed.store(may + std::size_t{members[i]} * W);
    several = several | (some & listed);
    some = some | listed;
  }
  for (std::size_t i = 0; i < none; ++i)
    (several | ~may_hold<W>(may, members[i])).store(may + std::size_t{members[i] ^ 1} * W);
}

template <std::size_t W>
void sweep_clauses_as(Streams& streams, const ClauseSweep& sites, Word* may,
                      std::uint8_t* coalesced, Word* scratch) {
  alignas(64) std::array<Word, Batch::kMostVariables * W> drawn;
  const std::uint32_t* next = sites.program;
  const Threshold* bias = sites.bias;
  const std::size_t batches = sites.batches.size();
  for (std::size_t b = 0; b < batches; ++b) {
    fill(streams, {drawn.data(), W}, sites.batches[b].variables, bias);
    if (bias != nullptr) bias += sites.batches[b].variables;
    next = update_batch<W>(sites, b, next, drawn.data(), may, coalesced);
  }
  if (sites.groups.empty() && std::find(coalesced, coalesced + batches, 0) == coalesced + batches)
    coalesced[batches] = 1;
  Generator<W> generator(streams);
  for (const Site& group : sites.groups) update_group(generator, sites, group, next, may, scratch);
  generator.save(streams);
}

void sweep_clauses_any(Streams& streams, const ClauseSweep& sites, Columns may,
                       std::uint8_t* coalesced, Word* scratch) {
  LOVASZ_BY_WIDTH(may.words, sweep_clauses_as, streams, sites, may.data, coalesced, scratch);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void sweep(Streams& streams, const ClauseSweep& sites, Columns may, std::uint8_t* coalesced,
           Word* scratch) {
  LOVASZ_DISPATCH(sweep_clauses_any)(streams, sites, may, coalesced, scratch);
}

}  // namespace lovasz::kernels
#endif
