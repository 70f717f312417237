#include "run/check/clause_screen.hpp"

#include <algorithm>
#include <cstring>
#include <functional>

#include "model/parity.hpp"

namespace lovasz::run {
namespace {

using model::Lit;

template <class Operation>
SampleSet combined(SampleSet a, const SampleSet& b, Operation operation) {
  for (std::size_t i = 0; i < SampleSet::kWords; ++i)
    a.words[i] = operation(a.words[i], b.words[i]);
  return a;
}
SampleSet operator|(const SampleSet& a, const SampleSet& b) {
  return combined(a, b, std::bit_or{});
}
SampleSet operator&(const SampleSet& a, const SampleSet& b) {
  return combined(a, b, std::bit_and{});
}
SampleSet operator^(const SampleSet& a, const SampleSet& b) {
  return combined(a, b, std::bit_xor{});
}
SampleSet operator~(SampleSet a) {
  for (std::uint64_t& word : a.words) word = ~word;
  return a;
}

/// Transposes a matrix of 64 by 64 bits in each word of the sets, by swapping ever smaller blocks.
template <std::size_t Side = 32>
void transpose_blocks(std::array<SampleSet, 64>& rows) {
  constexpr std::uint64_t kLowHalves = ~std::uint64_t{0} / ((std::uint64_t{1} << Side) + 1);
  for (std::size_t block = 0; block < rows.size(); block += 2 * Side) {
    for (std::size_t row = block; row < block + Side; ++row) {
      const SampleSet upper = rows[row];
      const SampleSet lower = rows[row + Side];
      const SampleSet swapped = combined(upper, lower, [](std::uint64_t a, std::uint64_t b) {
        return ((a >> Side) ^ b) & kLowHalves;
      });
      rows[row] = combined(upper, swapped,
                           [](std::uint64_t a, std::uint64_t b) { return a ^ (b << Side); });
      rows[row + Side] = lower ^ swapped;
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
    if (const auto* parity = dynamic_cast<const model::Parity*>(other.get()))
      parities_.emplace_back(parity->scope(), parity->odd());
  }
}

void ClauseScreen::load(const io::SampleBatch& batch, std::size_t first) {
  const std::vector<std::uint32_t>& variables = batch.variables();
  std::array<SampleSet, 64> block;
  for (std::size_t column = 0; column < variables.size(); column += block.size()) {
    // A group that is not full repeats its last row.
    for (std::size_t i = 0; i < io::SampleBatch::kGroup; ++i) {
      std::memcpy(&block[i % 64].words[i / 64],
                  batch.row(std::min(first + i, batch.size() - 1)) + column / 8,
                  sizeof(std::uint64_t));
    }
    transpose_blocks(block);
    for (std::size_t i = 0; i < std::min(block.size(), variables.size() - column); ++i) {
      const Lit lit = Lit::of(variables[column + i] - 1);
      true_in_[lit.code] = block[i];
      true_in_[(~lit).code] = ~block[i];
    }
  }
}

SampleSet ClauseScreen::unset(model::Var v) const {
  return ~(true_in_[Lit::of(v, true).code] | true_in_[Lit::of(v, false).code]);
}

void ClauseScreen::make_true(Lit lit, const SampleSet& samples) {
  const SampleSet fresh = samples & unset(lit.var());
  if (!fresh.any()) return;
  true_in_[lit.code] = true_in_[lit.code] | fresh;
  if (!queued_[lit.code]) queue_.push_back(lit);
  queued_[lit.code] = true;
}

void ClauseScreen::force_last_literal(model::ConstraintId clause) {
  SampleSet settled;
  SampleSet one_unset;
  for (const Lit lit : problem_.clauses[clause]) {
    const SampleSet open = unset(lit.var());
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
    occurrences_ = model::Lists<model::ConstraintId>::group(true_in_.size(), [&](const auto& emit) {
      for (model::ConstraintId c = 0; c < problem_.clauses.size(); ++c) {
        for (const Lit lit : problem_.clauses[c]) emit(lit.code, c);
      }
    });
  }
  const SampleSet all = ~SampleSet{};
  for (const Lit lit : required_) make_true(lit, all);
  for (model::ConstraintId c = 0; c < problem_.clauses.size(); ++c) force_last_literal(c);
  propagate();
  for (model::Var v = 0; v < problem_.variables; ++v) {
    make_true(Lit::of(v, false), all);
    propagate();
  }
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
