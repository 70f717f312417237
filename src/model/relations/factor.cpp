#include "model/relations/factor.hpp"

namespace lovasz::model {
namespace {

/// `table` holds the entries for the values that `tuple` has before `position`.
void visit_cases(std::span<const Value> sizes, std::span<const double> table, std::size_t position,
                 std::vector<Value>& tuple, const std::function<void(Tuple, double)>& visit) {
  if (position == sizes.size()) return visit(tuple, table.front());
  const std::size_t length = table.size() / static_cast<std::size_t>(sizes[position]);
  const bool matters =
      !std::ranges::equal(table.subspan(length), table.first(table.size() - length));
  for (Value a = 0; a < (matters ? sizes[position] : 1); ++a) {
    tuple[position] = matters ? a : kUnset;
    visit_cases(sizes, table.subspan(static_cast<std::size_t>(a) * length, length), position + 1,
                tuple, visit);
  }
}

}  // namespace

double Factor::at(Tuple full) const {
  std::int64_t row = 0;
  for (std::size_t i = 0; i < full.size(); ++i) row = row * sizes_[i] + full[i];
  return entries_[static_cast<std::size_t>(row)];
}

void Factor::for_each_case(const std::function<void(Tuple, double)>& visit) const {
  std::vector<Value> tuple(sizes_.size());
  visit_cases(sizes_, entries_, 0, tuple, visit);
}

template <class Test>
bool Factor::all_completions(Tuple tuple, std::size_t position, std::size_t row,
                             const Test& test) const {
  if (position == tuple.size()) return test(entries_[row]);
  const bool unset = tuple[position] == kUnset;
  const auto size = static_cast<std::size_t>(sizes_[position]);
  const std::size_t first = unset ? 0 : static_cast<std::size_t>(tuple[position]);
  for (std::size_t a = first; a < (unset ? size : first + 1); ++a) {
    if (!all_completions(tuple, position + 1, row * size + a, test)) return false;
  }
  return true;
}

// The state is the number of the row that the values so far select.
Relation::Verdict Factor::step(State& state, std::size_t position, std::size_t size,
                               Value value) const {
  state.resize(1);
  state[0] = state[0] * sizes_[position] + value;
  if (position + 1 < size) return Verdict::kOpen;
  return entries_[static_cast<std::size_t>(state[0])] == 0 ? Verdict::kViolated
                                                           : Verdict::kSatisfied;
}

bool Factor::satisfied(Tuple tuple, Domains /*domains*/) const {
  return all_completions(tuple, 0, 0, [](double entry) { return entry == 1; });
}

double Factor::probability_work(Tuple tuple, Domains domains) const {
  return automaton_work(tuple, domains, static_cast<double>(entries_.size()));
}

bool Factor::nogoods(Tuple tuple, Domains /*domains*/,
                     const std::function<void(Tuple)>& emit) const {
  const auto agree = [](Value a, Value b) { return a == kUnset || b == kUnset || a == b; };
  for_each_case([&](Tuple partial, double entry) {
    if (entry == 0 && std::ranges::equal(partial, tuple, agree)) emit(partial);
  });
  return true;
}

RelationPtr Factor::restricted(Tuple tuple) const {
  std::vector<Value> sizes;
  for (std::size_t i = 0; i < tuple.size(); ++i) {
    if (tuple[i] == kUnset) sizes.push_back(sizes_[i]);
  }
  std::vector<double> entries;
  all_completions(tuple, 0, 0, [&](double entry) {
    entries.push_back(entry);
    return true;
  });
  return std::make_shared<Factor>(std::move(sizes), std::move(entries));
}

}  // namespace lovasz::model
