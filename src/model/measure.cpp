#include "model/measure.hpp"

#include <algorithm>

#include "model/rational.hpp"

namespace lovasz::model {

void Measure::set(Var v, std::vector<mpq_class> weights) {
  mpq_class total = 0;
  for (const mpq_class& weight : weights) total += weight;
  Entry made;
  mpq_class tail = 1;
  for (const mpq_class& weight : weights) {
    const mpq_class share = total == 0 ? mpq_class(0) : mpq_class(weight / total);
    tail -= share;
    made.probabilities.push_back(to_double(share));
    made.tails.push_back(to_threshold(tail.get_num(), tail.get_den()));
  }
  made.tails.pop_back();
  made.weights = std::move(weights);
  store(v, std::move(made));
}

void Measure::copy(Var v, const Measure& other, Var source) {
  if (!other.plain(source)) store(v, other.entry(source));
}

void Measure::store(Var v, Entry made) {
  max_domain_ = std::max(max_domain_, static_cast<Value>(made.weights.size()));
  if (plain(v)) {
    if (v >= index_.size()) index_.resize(v + 1);
    entries_.emplace_back();
    index_[v] = static_cast<std::uint32_t>(entries_.size());
  }
  entries_[index_[v] - 1] = std::move(made);
}

mpq_class Measure::weight(Var v, Value value) const {
  return plain(v) ? mpq_class(1) : entry(v).weights[static_cast<std::size_t>(value)];
}

std::uint64_t Measure::threshold(Var v) const {
  return plain(v) ? std::uint64_t{1} << 63 : entry(v).tails.front();
}

Value Measure::draw_weighted(Var v, std::uint64_t bits) const {
  const auto& tails = entry(v).tails;
  const auto above = std::ranges::partition_point(
      tails, [bits](std::uint64_t tail) { return bits < tail || tail == ~std::uint64_t{0}; });
  return static_cast<Value>(above - tails.begin());
}

}  // namespace lovasz::model
