#include "model/relations/parity.hpp"

#include <array>
#include <numeric>

namespace lovasz::model {
namespace {

/// The probabilities of an even and an odd sum. Keeping both avoids cancellation.
using ParityDistribution = std::array<double, 2>;

ParityDistribution distribution_of(Var v, Values pins, const Measure& measure) {
  if (pins[v] != kUnset) return pins[v] == 0 ? ParityDistribution{1, 0} : ParityDistribution{0, 1};
  return {measure.probability(v, 0), measure.probability(v, 1)};
}

ParityDistribution add(const ParityDistribution& a, const ParityDistribution& b) {
  return {a[0] * b[0] + a[1] * b[1], a[0] * b[1] + a[1] * b[0]};
}

}  // namespace

bool Parity::violated(std::span<const Value> tuple) const {
  return (std::accumulate(tuple.begin(), tuple.end(), 0) % 2 == 1) != odd_;
}

bool Parity::satisfied(Values pins, const Measure& /*measure*/) const {
  bool sum = false;
  for (const Lit lit : scope()) {
    if (pins[lit.var()] == kUnset) return false;
    sum ^= pins[lit.var()] == 1;
  }
  return sum == odd_;
}

double Parity::violation_probability(Values pins, const Measure& measure) const {
  ParityDistribution sum{1, 0};
  for (const Lit lit : scope()) sum = add(sum, distribution_of(lit.var(), pins, measure));
  return sum[odd_ ? 0 : 1];
}

void Parity::draw_violating(Values pins, const Measure& measure, const Bits& bits,
                            std::span<Value> tuple) const {
  const auto lits = scope();
  std::vector<ParityDistribution> before(lits.size() + 1, ParityDistribution{1, 0});
  for (std::size_t i = 0; i < lits.size(); ++i) {
    before[i + 1] = add(before[i], distribution_of(lits[i].var(), pins, measure));
  }
  std::size_t wanted = odd_ ? 0 : 1;
  for (std::size_t i = lits.size(); i-- > 0;) {
    const double if_true = distribution_of(lits[i].var(), pins, measure)[1] * before[i][wanted ^ 1];
    const bool value =
        static_cast<double>(bits() >> 11) * 0x1p-53 < if_true / before[i + 1][wanted];
    tuple[i] = value ? 1 : 0;
    if (value) wanted ^= 1;
  }
}

std::shared_ptr<const Constraint> Parity::restricted(Values pins, const Measure& /*measure*/,
                                                     std::span<const Var> rename) const {
  std::vector<Lit> left;
  bool odd = odd_;
  for (const Lit lit : scope()) {
    if (pins[lit.var()] == kUnset) left.push_back(Lit::of(rename[lit.var()]));
    odd ^= pins[lit.var()] == 1;
  }
  return std::make_shared<Parity>(std::move(left), odd);
}

}  // namespace lovasz::model
