#include "io/network_builder.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "lovasz/error.hpp"
#include "model/relations/factor.hpp"

namespace lovasz::io {

NetworkBuilder::NetworkBuilder(const Lines& lines, const ReadOptions& options)
    : lines_(lines), options_(options) {
  problem_.network = true;
  problem_.logical = false;
}

void NetworkBuilder::poll() {
  constexpr std::uint64_t kStepsBetweenPolls = 256;
  if (++steps_ % kStepsBetweenPolls == 0 && options_.control) options_.control->check();
}

model::Var NetworkBuilder::add_variable(std::string name, std::int64_t values) {
  // A size takes a few bytes of the file, and its domain takes memory for each value.
  constexpr std::int64_t kMostValues = 1 << 22;
  poll();
  if (problem_.variables == model::kMaxVariables)
    lines_.fail(fmt::format("the file passes the limit of {} variables", model::kMaxVariables));
  if (values < 1 || values > std::int64_t{model::kMaxDomain}) {
    lines_.fail(fmt::format("variable {} has {} values, and may have from 1 to {}", name, values,
                            model::kMaxDomain));
  }
  const model::Var v = problem_.variables++;
  problem_.names.emplace_hint(problem_.names.end(), v, std::move(name));
  used_.push_back(false);
  if (values == 2) return v;
  model::DomainPtr& domain = domains_[values];
  if (!domain) {
    values_in_domains_ += values;
    if (values_in_domains_ > kMostValues)
      lines_.fail("the different sizes of domains add up to more than the limit of 2^22");
    if (options_.control) options_.control->check();
    domain = model::Domain::range(values);
  }
  problem_.measure.set_domain(v, domain);
  return v;
}

std::size_t NetworkBuilder::table_size(std::span<const model::Var> scope) const {
  // Variables of one value add no entries, but each adds a level to the recursion over a table.
  constexpr std::size_t kMostInAScope = 1024;
  if (scope.size() > kMostInAScope)
    lines_.fail(fmt::format("the table passes the limit of {} variables", kMostInAScope));
  std::size_t size = 1;
  for (const model::Var v : scope) {
    size *= static_cast<std::size_t>(problem_.measure.domain(v));
    if (size > model::Factor::kMostEntries)
      lines_.fail("the table passes the limit of 2^28 entries");
  }
  return size;
}

double NetworkBuilder::entry(std::string_view word) {
  poll();
  const char* const end = word.data() + word.size();
  double value = 0;
  const auto [stop, error] =
      std::from_chars(word.data() + (word.starts_with('+') ? 1 : 0), end, value);
  if (stop != end || error == std::errc::invalid_argument)
    lines_.fail("expected an entry of a table, found " + quote(word));
  if (error == std::errc{} && value == 0) return 0;
  if (value > 0 && std::isnormal(value)) return value;
  lines_.fail(fmt::format("the entry {} is {}", quote(word),
                          !std::isfinite(value) ? "not finite"
                          : value < 0 || word.starts_with('-')
                              ? "negative"
                              : "outside the range of a double, 2.3e-308 to 1.7e308"));
}

void NetworkBuilder::add_parents(std::span<const model::Var> scope, std::uint64_t line) {
  for (std::size_t i = 0; i + 1 < scope.size(); ++i)
    arcs_.push_back({scope[i], scope.back(), line});
}

void NetworkBuilder::add_factor(std::span<const model::Var> scope, std::vector<double> entries,
                                unsigned roundings, std::uint64_t line) {
  for (const model::Var v : scope) used_[v] = true;
  if (options_.ignore_weights) {
    for (double& value : entries) value = value == 0 ? 0 : 1;
  }
  try {
    factors_.add(scope, std::move(entries), roundings);
  } catch (const InputError& error) {
    throw InputError(lines_.at(line, error.what()));
  }
}

void NetworkBuilder::refuse_cycle() const {
  if (arcs_.empty()) return;
  const auto children = model::Lists<model::Var>::group(problem_.variables, [&](const auto& emit) {
    for (const Arc& arc : arcs_) emit(arc.parent, arc.child);
  });
  std::vector<std::size_t> parents_left(problem_.variables);
  for (const Arc& arc : arcs_) ++parents_left[arc.child];
  std::vector<model::Var> order;
  for (model::Var v = 0; v < problem_.variables; ++v) {
    if (parents_left[v] == 0) order.push_back(v);
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const model::Var child : children[order[next]]) {
      if (--parents_left[child] == 0) order.push_back(child);
    }
  }
  if (order.size() == problem_.variables) return;

  // Each variable that is left has a parent that is left, so a long walk upwards ends on a cycle.
  std::vector<Arc> into(problem_.variables);
  model::Var start = 0;
  for (const Arc& arc : arcs_) {
    if (parents_left[arc.parent] != 0) into[start = arc.child] = arc;
  }
  for (model::Var step = 0; step < problem_.variables; ++step) start = into[start].parent;
  constexpr std::size_t kLongest = 200;
  std::string cycle = problem_.name(start);
  model::Var v = start;
  do {
    v = into[v].parent;
    cycle.insert(0, problem_.name(v) + " -> ");
  } while (v != start && cycle.size() < kLongest);
  throw InputError(lines_.at(into[start].line, fmt::format("the network has a cycle: {}{}",
                                                           v == start ? "" : "... -> ", cycle)));
}

model::Problem NetworkBuilder::finish() {
  refuse_cycle();
  if (options_.ignore_unused) problem_.show_only(used_);
  return std::move(problem_);
}

}  // namespace lovasz::io
