// The error bounds are derived in docs/theory/circuits.md.

#include "circuit/float_form.hpp"

#include <algorithm>
#include <ranges>

#include "model/network.hpp"

namespace lovasz::circuit {
namespace {

/// The most roundings that one solution's weight meets in the upward pass.
std::uint64_t upward_roundings(const Compilation& compilation) {
  const Circuit& circuit = compilation.circuit;
  std::vector<std::uint64_t> below(circuit.size());
  for (NodeId node = 0; node < circuit.size(); ++node) {
    circuit.for_each_branch(node, [&](Branch branch) {
      std::uint64_t sum = 1;
      for (const NodeId child : branch.children()) sum += below[child] + 1;
      below[node] = std::max(below[node], sum);
    });
  }
  return 3 * std::uint64_t{compilation.variables} + (below.empty() ? 0 : below.back()) + 1;
}

/// The most further ones that it meets on its way into the flow of a literal.
std::uint64_t downward_roundings(const Compilation& compilation) {
  const Circuit& circuit = compilation.circuit;
  std::vector<std::uint64_t> above(circuit.size());
  std::vector<std::uint64_t> parents(circuit.size());
  std::vector<std::uint64_t> mentions(compilation.variables);
  std::uint64_t on_a_path = 0;
  std::uint64_t in_a_sum = 0;
  for (NodeId node = circuit.size(); node-- > 0;) {
    const std::uint64_t here = above[node] + parents[node] + 2;
    on_a_path = std::max(on_a_path, here);
    circuit.for_each_branch(node, [&](Branch branch) {
      for (const std::uint32_t code : branch.literals())
        in_a_sum = std::max(in_a_sum, ++mentions[code / 2]);
      for (const Var v : branch.free()) in_a_sum = std::max(in_a_sum, ++mentions[v]);
      for (const NodeId child : branch.children()) {
        above[child] = std::max(above[child], here);
        ++parents[child];
      }
    });
  }
  return on_a_path + in_a_sum + 3;
}

}  // namespace

double error_of_roundings(std::uint64_t roundings) {
  // The margin covers the terms of higher order, also when several such bounds are added up.
  constexpr double kMargin = 1.01;
  return kMargin * model::kRounding * static_cast<double>(roundings);
}

FloatForm::FloatForm(const Compilation& compilation)
    : weights(*compilation.problem), truth(Lit::of(compilation.variables)) {
  for (Var v = 0; v < compilation.variables; ++v) representatives.push_back(Lit::of(v));
  for (const cnf::Removal& removal : std::views::reverse(compilation.removals)) {
    const Lit equal =
        removal.kind == cnf::Removal::Kind::kAlias ? representative(removal.alias_of) : truth;
    representatives[removal.lit.var()] = removal.lit.positive() ? equal : ~equal;
  }
  const std::uint64_t upward = upward_roundings(compilation);
  const auto values = static_cast<std::uint64_t>(compilation.problem->measure.max_domain());
  count_error = error_of_roundings(upward);
  marginal_error = error_of_roundings(2 * (upward + downward_roundings(compilation)) + values);
}

AskedValues::AskedValues(const Compilation& compilation, std::span<const Var> variables)
    : truth_(float_form(compilation).truth) {
  const FloatForm& form = float_form(compilation);
  if (!variables.empty()) wanted_.resize(std::size_t{truth_.code} + 2);
  for (const Var v : variables) {
    for (model::Value a = 0; a < compilation.problem->measure.domain(v); ++a) {
      literals_.items.push_back(form.representative(compilation.values.literal(v, a)));
      wanted_[literals_.items.back().code] = 1;
    }
    literals_.close();
  }
}

}  // namespace lovasz::circuit
