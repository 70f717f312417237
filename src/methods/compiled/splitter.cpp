#include "methods/compiled/splitter.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace lovasz::methods {

Splitter::Splitter(const cnf::Cnf& cnf, const cnf::Propagator& propagator, exec::Meter& meter)
    : propagator_(propagator),
      meter_(meter),
      sets_(cnf.variables()),
      frequency_(cnf.variables()),
      label_(cnf.variables()),
      unset_(cnf.variables()) {
  const std::vector<bool> removed = cnf.removed();
  for (Var v = 0; v < cnf.variables(); ++v) {
    if (!removed[v]) items_.push_back(v);
  }
  const auto variables = static_cast<std::uint32_t>(items_.size());
  // Clauses of one width side by side keep the loop over them predictable.
  std::vector<const cnf::Clause*> sorted;
  sorted.reserve(cnf.clauses.size());
  for (const cnf::Clause& clause : cnf.clauses) sorted.push_back(&clause);
  std::ranges::stable_sort(sorted, {}, [](const cnf::Clause* clause) { return clause->size(); });
  for (const cnf::Clause* clause : sorted) {
    items_.push_back(2 * clauses_.size());
    clauses_.push(*clause);
  }
  components_.push_back({0, variables, clauses_.size()});
  used_ = items_.size();
}

void Splitter::restart(const Splitter& other, std::span<const Component> components) {
  items_.clear();
  for (const Component part : components)
    std::ranges::copy(other.variables(part), std::back_inserter(items_));
  const auto variables = static_cast<std::uint32_t>(items_.size());
  for (const Component part : components)
    std::ranges::copy(other.clauses(part), std::back_inserter(items_));
  used_ = items_.size();
  components_.assign(1, {0, variables, static_cast<std::uint32_t>(used_ - variables)});
}

void Splitter::join_by_clauses(Component parent) {
  const std::int8_t* values = propagator_.values();
  std::size_t work = 0;
  open_.clear();
  for (const std::uint32_t item : clauses(parent)) {
    const auto clause = clauses_[item / 2];
    work += clause.size();
    std::size_t unset = 0;
    bool satisfied = false;
    for (const Lit lit : clause) {
      const std::int8_t value = values[lit.code];
      satisfied |= value > 0;
      unset_[unset] = lit.var();
      unset += value == 0 ? 1 : 0;
    }
    if (satisfied) continue;
    Var root = sets_.find(unset_[0]);
    ++frequency_[unset_[0]];
    for (std::size_t i = 1; i < unset; ++i) {
      root = sets_.join(root, unset_[i]);
      ++frequency_[unset_[i]];
    }
    open_.push_back({item | (unset < clause.size() ? 1U : 0U), root});
  }
  meter_.spend(2 * work + 4 * std::size_t{parent.variables} + 50);
}

void Splitter::split(Component parent, std::vector<std::uint32_t>& literals,
                     std::vector<Var>& free) {
  items_.resize(std::max(items_.size(), used_ + parent.variables + parent.clauses));
  for (const Var v : variables(parent)) {
    sets_.reset(v);
    frequency_[v] = 0;
  }
  join_by_clauses(parent);

  const std::size_t first = components_.size();
  for (const Var v : variables(parent)) {
    if (!propagator_.is_unset(v)) {
      literals.push_back(Lit::of(v, propagator_.is_true(Lit::of(v))).code);
    } else if (frequency_[v] == 0) {
      free.push_back(v);
    } else {
      const Var root = sets_.find(v);
      if (root == v) components_.emplace_back();
      label_[v] = root == v ? static_cast<std::uint32_t>(components_.size() - 1) : label_[root];
      ++components_[label_[v]].variables;
    }
  }
  for (const OpenClause open : open_) ++components_[label_[open.anchor]].clauses;

  // Each `start` serves as the write cursor while its component is filled, and is then restored.
  const auto made = std::span(components_).subspan(first);
  for (Component& component : made) {
    component.start = used_;
    used_ += component.variables + component.clauses;
  }
  for (const Var v : variables(parent)) {
    if (frequency_[v] != 0) items_[components_[label_[v]].start++] = v;
  }
  for (const OpenClause open : open_) items_[components_[label_[open.anchor]].start++] = open.item;
  for (Component& component : made) component.start -= component.variables + component.clauses;
  std::ranges::sort(made, {}, [](Component c) { return std::pair(c.variables, c.start); });
}

std::span<const std::uint8_t> Splitter::key(Component component) {
  constexpr std::size_t kLongestNumber = 5;
  const std::size_t items = std::size_t{component.variables} + component.clauses;
  key_.resize(std::max(key_.size(), kLongestNumber * (items + 1)));
  std::uint8_t* out = key_.data();
  const auto put = [&](std::uint32_t number) {
    for (; number >= 0x80; number >>= 7) *out++ = static_cast<std::uint8_t>(number | 0x80);
    *out++ = static_cast<std::uint8_t>(number);
  };
  put(component.variables);
  std::uint32_t previous = 0;
  for (const Var v : variables(component)) put(v - std::exchange(previous, v));
  previous = 0;
  for (const std::uint32_t item : clauses(component)) {
    if (item % 2 == 1) put(item / 2 - std::exchange(previous, item / 2));
  }
  meter_.spend(items + 50);
  return {key_.data(), out};
}

}  // namespace lovasz::methods
