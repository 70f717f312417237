#include "run/check/clause_screen.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace lovasz::run {
namespace {

using model::Lit;

SampleSet operator|(const SampleSet& a, const SampleSet& b) {
  return {a.low | b.low, a.high | b.high};
}
SampleSet operator&(const SampleSet& a, const SampleSet& b) {
  return {a.low & b.low, a.high & b.high};
}
SampleSet operator^(const SampleSet& a, const SampleSet& b) {
  return {a.low ^ b.low, a.high ^ b.high};
}
SampleSet operator~(const SampleSet& a) {
  return {~a.low, ~a.high};
}

/// Transposes a matrix of 64 by 64 bits in each word of the sets, by swapping ever smaller blocks.
template <std::size_t Side = 32>
void transpose_blocks(std::array<SampleSet, 64>& rows) {
  constexpr std::uint64_t kLowHalves = ~std::uint64_t{0} / ((std::uint64_t{1} << Side) + 1);
  const auto swap_blocks = [](SampleSet::Half& upper, SampleSet::Half& lower) {
    const SampleSet::Half differ = ((upper >> Side) ^ lower) & kLowHalves;
    upper ^= differ << Side;
    lower ^= differ;
  };
  for (std::size_t block = 0; block < rows.size(); block += 2 * Side) {
    for (std::size_t row = block; row < block + Side; ++row) {
      swap_blocks(rows[row].low, rows[row + Side].low);
      swap_blocks(rows[row].high, rows[row + Side].high);
    }
  }
  if constexpr (Side > 1) transpose_blocks<Side / 2>(rows);
}

}  // namespace

ClauseScreen::ClauseScreen(const model::Problem& problem, std::vector<Lit> required,
                           exec::Meter& meter)
    : problem_(problem),
      required_(std::move(required)),
      meter_(meter),
      true_in_(2 * std::size_t{problem.variables}) {
  for (const auto& other : problem.others) {
    if (other->is_parity())
      parities_.emplace_back(other->scope(), other->is(model::Form::kOddParity));
  }
}

void ClauseScreen::load(const io::SampleBatch& batch, std::size_t first) {
  const std::vector<std::uint32_t>& variables = batch.variables();
  std::array<SampleSet, 64> block;
  for (std::size_t column = 0; column < variables.size(); column += block.size()) {
    const auto word = [&](std::size_t i) {
      std::uint64_t bits = 0;
      // A group that is not full repeats its last row.
      std::memcpy(&bits, batch.row(std::min(first + i, batch.size() - 1)) + column / 8,
                  sizeof bits);
      return bits;
    };
    for (std::size_t i = 0; i < block.size(); ++i)
      block[i] = {SampleSet::Half{word(i), word(i + 64)},
                  SampleSet::Half{word(i + 128), word(i + 192)}};
    transpose_blocks(block);
    for (std::size_t i = 0; i < std::min(block.size(), variables.size() - column); ++i) {
      const Lit lit = Lit::of(variables[column + i] - 1);
      true_in_[lit.code] = block[i];
      true_in_[(~lit).code] = ~block[i];
    }
  }
}

inline void ClauseScreen::make_true(Lit lit, const SampleSet& samples) {
  const SampleSet fresh = samples & ~(true_in_[lit.code] | true_in_[(~lit).code]);
  if (!fresh.any()) return;
  true_in_[lit.code] = true_in_[lit.code] | fresh;
  if (!queued_[lit.code]) queue_.push_back(lit);
  queued_[lit.code] = true;
}

void ClauseScreen::force_last_literal(model::ConstraintId clause) {
  // A true literal counts as unset too, which changes nothing, since it settles the clause.
  SampleSet settled;
  SampleSet one_unset;
  for (const Lit lit : problem_.clauses[clause]) {
    const SampleSet open = ~true_in_[(~lit).code];
    settled = settled | true_in_[lit.code] | (one_unset & open);
    one_unset = one_unset | open;
  }
  const SampleSet unit = one_unset & ~settled;
  if (!unit.any()) return;
  for (const Lit lit : problem_.clauses[clause]) make_true(lit, unit);
}

void ClauseScreen::propagate() {
  // NOLINTNEXTLINE(modernize-loop-convert): the queue grows meanwhile
  for (std::size_t next = 0; next < queue_.size(); ++next) {
    const Lit lit = queue_[next];
    queued_[lit.code] = false;
    const auto clauses = occurrences_.value()[(~lit).code];
    meter_.spend(10 * clauses.size());
    for (const model::ConstraintId c : clauses) force_last_literal(c);
  }
  queue_.clear();
}

void ClauseScreen::complete() {
  if (!occurrences_) {
    queued_.resize(true_in_.size());
    occurrences_ = model::literal_occurrences(problem_.clauses, problem_.variables);
  }
  const SampleSet all = ~SampleSet{};
  for (const Lit lit : required_) make_true(lit, all);
  for (model::ConstraintId c = 0; c < problem_.clauses.size(); ++c) force_last_literal(c);
  for (model::Var v = 0; v < problem_.variables; ++v) {
    // If the clauses come in the order of a netlist's gates, that one pass has set everything.
    const Lit lit = Lit::of(v, false);
    if (!(~(true_in_[lit.code] | true_in_[(~lit).code])).any()) continue;
    propagate();
    make_true(lit, all);
  }
  queue_.clear();
  queued_.assign(queued_.size(), false);
}

SampleSet ClauseScreen::doubtful(const io::SampleBatch& batch, std::size_t first) {
  const bool partial = batch.variables().size() < problem_.variables;
  meter_.spend(problem_.clauses.items.size() + problem_.variables + io::SampleBatch::kGroup);
  if (partial) std::ranges::fill(true_in_, SampleSet{});
  load(batch, first);
  if (partial) complete();
  SampleSet good = ~SampleSet{};
  for (const Lit lit : required_) good = good & true_in_[lit.code];
  for (model::ConstraintId c = 0; c < problem_.clauses.size(); ++c) {
    SampleSet satisfied;
    for (const Lit lit : problem_.clauses[c]) satisfied = satisfied | true_in_[lit.code];
    good = good & satisfied;
  }
  for (const auto& [scope, wants_odd] : parities_) {
    SampleSet odd;
    for (const Lit lit : scope) odd = odd ^ true_in_[lit.code];
    good = good & (wants_odd ? odd : ~odd);
  }
  return ~good;
}

}  // namespace lovasz::run
