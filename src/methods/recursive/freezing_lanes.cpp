#include "methods/recursive/freezing_lanes.hpp"

#include <algorithm>
#include <bit>

namespace lovasz::methods {
namespace {

std::vector<std::uint8_t> false_literals_that_freeze(const Setting& setting) {
  // To freeze early is as exact, and a run of so many false literals never comes.
  constexpr std::uint8_t kMost = 64;
  std::vector<std::uint8_t> limits;
  limits.reserve(setting.p.size());
  for (double p : setting.p) {
    std::uint8_t& limit = limits.emplace_back();
    for (; p <= setting.thresholds.alpha && limit < kMost; p *= 2) ++limit;
  }
  return limits;
}

}  // namespace

FreezingLanes::FreezingLanes(const model::Problem& problem, const lemma::Conflicts& conflicts,
                             const Setting& setting)
    : problem_(problem),
      conflicts_(conflicts),
      setting_(setting),
      limits_(false_literals_that_freeze(setting)),
      stride_(1 + std::bit_width(std::max<std::size_t>(std::ranges::max(limits_), 1) - 1)),
      clauses_(limits_.size() * stride_),
      variables_(problem.variables),
      pins_(problem.variables) {}

void FreezingLanes::reset() {
  constexpr Word kAll = ~Word{0};
  std::ranges::fill(variables_, Variable{});
  for (const model::Var v : setting_.deferred) variables_[v].fixed = kAll;
  for (model::ConstraintId c = 0; c < limits_.size(); ++c) {
    Word* const clause = &clauses_[c * stride_];
    clause[0] = kAll;
    const Word count = Word{limits_[c]} - 1;
    for (std::size_t digit = 1; digit < stride_; ++digit)
      clause[digit] = 0 - (count >> (digit - 1) & 1);
    if (limits_[c] == 0) freeze<false>(c, kAll, 0);
  }
}

void FreezingLanes::update_pins(std::span<const model::ConstraintId> component) {
  pins_.undo(0);
  for (const model::ConstraintId c : component) {
    for (const model::Lit lit : problem_.scope(c))
      pins_.pin_for_good(lit.var(), unset(lit.var()) ? model::kUnset : (~lit).value());
  }
}

}  // namespace lovasz::methods
