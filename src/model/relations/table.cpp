#include "model/relations/table.hpp"

#include <algorithm>
#include "model/array.hpp"

namespace lovasz::model {
namespace {

bool matches(Tuple row, Tuple tuple) {
  return std::ranges::equal(row, tuple, [](Value a, Value b) { return b == kUnset || a == b; });
}

}  // namespace

Table::Table(std::vector<std::vector<Value>> rows, bool allowed)
    : rows_(std::move(rows)), allowed_(allowed) {
  sort_unique(rows_);
}

// The state is the range of rows that start with the values so far.
Relation::Verdict Table::step(State& state, std::size_t position, std::size_t size,
                              Value value) const {
  if (state.empty()) state = {0, std::ssize(rows_)};
  const auto rest =
      std::ranges::equal_range(rows_.begin() + state[0], rows_.begin() + state[1], value, {},
                               [&](const std::vector<Value>& row) { return row[position]; });
  state = {rest.begin() - rows_.begin(), rest.end() - rows_.begin()};
  if (!rest.empty() && position + 1 < size) return Verdict::kOpen;
  return rest.empty() == allowed_ ? Verdict::kViolated : Verdict::kSatisfied;
}

bool Table::violated(Tuple full) const {
  const auto less = [](Tuple a, Tuple b) { return std::ranges::lexicographical_compare(a, b); };
  return std::binary_search(rows_.begin(), rows_.end(), full, less) != allowed_;
}

bool Table::satisfied(Tuple tuple, Domains domains) const {
  double completions = allowed_ ? 1 : 0;
  for (std::size_t i = 0; i < tuple.size() && allowed_; ++i) {
    if (tuple[i] == kUnset) completions *= domains[i]->size();
  }
  return static_cast<double>(std::ranges::count_if(
             rows_, [&](Tuple row) { return matches(row, tuple); })) == completions;
}

double Table::violation_probability(Tuple tuple, Domains domains) const {
  // Subtracting the allowed mass from 1 would lose the digits of a small probability.
  if (allowed_) return Relation::violation_probability(tuple, domains);
  long double sum = 0;
  for (const Tuple row : rows_) {
    if (!matches(row, tuple)) continue;
    long double mass = 1;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (tuple[i] == kUnset) mass *= domains[i]->probability(row[i]);
    }
    sum += mass;
  }
  return static_cast<double>(sum);
}

double Table::probability_work(Tuple tuple, Domains domains) const {
  const auto rows = static_cast<double>(rows_.size());
  return allowed_ ? automaton_work(tuple, domains, rows)
                  : (10 + rows) * static_cast<double>(tuple.size());
}

bool Table::nogoods(Tuple tuple, Domains /*domains*/,
                    const std::function<void(Tuple)>& emit) const {
  if (allowed_) return false;
  for (const Tuple row : rows_) {
    if (matches(row, tuple)) emit(row);
  }
  return true;
}

}  // namespace lovasz::model
