#include "circuit/nnf/export.hpp"

#include <algorithm>

#include "lovasz/error.hpp"

namespace lovasz::circuit {
namespace {

/// The branches that some solution takes, with their nodes, from the root down.
std::vector<std::pair<NodeId, Branch>> possible_branches(const FloatEvaluation& part) {
  const Circuit& circuit = part.compilation().circuit;
  std::vector<bool> reached(circuit.size());
  reached.back() = true;
  std::vector<std::pair<NodeId, Branch>> branches;
  for (NodeId node = circuit.size(); node-- > 0;) {
    if (!reached[node]) continue;
    circuit.for_each_branch(node, [&](Branch branch) {
      if (part.weight(branch).is_zero()) return;
      branches.emplace_back(node, branch);
      for (const NodeId child : branch.children()) reached[child] = true;
    });
  }
  return branches;
}

}  // namespace

NnfBuilder::NnfBuilder(const model::Problem& problem, const Control& control)
    : problem_(problem), booleans_(problem), meter_(control) {
  made_.nodes = {model::Nnf::Kind::kOr, model::Nnf::Kind::kTrue};
}

std::uint32_t NnfBuilder::add_node(model::Nnf::Kind kind) {
  made_.nodes.push_back(kind);
  return static_cast<std::uint32_t>(made_.nodes.size() - 1);
}

void NnfBuilder::add_edge(std::uint32_t from, const Conjunction& to) {
  std::uint32_t target = to.children.empty() ? kTrue : to.children.front();
  if (to.children.size() > 1) {
    target = add_node(model::Nnf::Kind::kAnd);
    for (const std::uint32_t child : to.children) {
      made_.edges.push_back({target, child});
      made_.literals.close();
    }
  }
  if (made_.literals.items.size() + made_.edges.size() + to.literals.size() >= model::kMaxLiterals)
    throw OutOfReach("the circuit has too many literals to be saved");
  made_.edges.push_back({from, target});
  made_.literals.push(to.literals);
  meter_.spend(20 + to.literals.size() + to.children.size());
}

std::uint32_t NnfBuilder::add_or(std::span<const Conjunction> edges) {
  if (edges.size() == 1 && edges[0].literals.empty() && edges[0].children.size() <= 1)
    return edges[0].children.empty() ? kTrue : edges[0].children.front();
  const std::uint32_t node = add_node(model::Nnf::Kind::kOr);
  for (const Conjunction& edge : edges) add_edge(node, edge);
  return node;
}

void NnfBuilder::add_fixed(model::Pin pin) {
  const model::Value values = problem_.measure.domain(pin.var);
  const Var first = booleans_.first(pin.var);
  if (!problem_.shows(pin.var)) return;
  if (values == 2) root_.literals.push_back(Lit::of(first, pin.value == 1));
  for (model::Value a = 0; a < values && values > 2; ++a)
    root_.literals.push_back(Lit::of(first + static_cast<Var>(a), a == pin.value));
}

void NnfBuilder::add_free(Var v) {
  if (problem_.measure.domain(v) <= 2 || !problem_.shows(v)) return;
  // These say that one of the Booleans from `b` on is true, and that none is.
  Var b = booleans_.first(v) + static_cast<Var>(problem_.measure.domain(v)) - 1;
  Conjunction one{{Lit::of(b)}};
  Conjunction none{{~Lit::of(b)}};
  while (b-- > booleans_.first(v)) {
    const std::uint32_t none_later = add_or({&none, 1});
    const std::array edges{Conjunction{{Lit::of(b)}, {none_later}},
                           Conjunction{{~Lit::of(b)}, {add_or({&one, 1})}}};
    one = {{}, {add_or(edges)}};
    none = {{~Lit::of(b)}, {none_later}};
  }
  root_.children.push_back(one.children.front());
}

std::vector<std::vector<Lit>> NnfBuilder::equal_literals(const Compilation& part,
                                                         std::span<const Var> variables) const {
  std::vector<std::vector<Lit>> equal(part.variables);
  for (Var i = 0; i < variables.size(); ++i) {
    const model::Value values = problem_.measure.domain(variables[i]);
    const Var first = booleans_.first(variables[i]);
    if (!problem_.shows(variables[i])) continue;
    if (values == 2) equal[part.values.literal(i, 1).var()] = {Lit::of(first)};
    for (model::Value a = 0; a < values && values > 2; ++a)
      equal[part.values.literal(i, a).var()] = {Lit::of(first + static_cast<Var>(a))};
  }
  for (const cnf::Removal& removal : part.removals) {
    if (removal.kind != cnf::Removal::Kind::kAlias) continue;
    const bool same = removal.lit.positive() == removal.alias_of.positive();
    for (const Lit lit : std::exchange(equal[removal.lit.var()], {}))
      equal[removal.alias_of.var()].push_back(same ? lit : ~lit);
  }
  return equal;
}

// A free variable goes unmentioned, unless it is assumed or stands for several.
std::uint32_t NnfBuilder::add_free_in_part(const FloatEvaluation& part, Var v,
                                           std::span<const Lit> equal) {
  std::vector<Conjunction> values;
  for (const bool value : {true, false}) {
    if (!part.weight(Lit::of(v, value)).is_zero()) values.emplace_back().add(equal, value);
  }
  return values.size() == 2 && equal.size() <= 1 ? kTrue : add_or(values);
}

void NnfBuilder::add(const FloatEvaluation& part, std::span<const Var> variables) {
  const Compilation& compiled = part.compilation();
  const std::vector<std::vector<Lit>> equal = equal_literals(compiled, variables);
  const auto add_literal = [&](Lit own, Conjunction& to) {
    to.add(equal[own.var()], own.positive());
  };
  for (const cnf::Removal& removal : compiled.removals) {
    if (removal.kind == cnf::Removal::Kind::kFixed) add_literal(removal.lit, root_);
  }
  std::vector<std::optional<std::uint32_t>> of_free(compiled.variables);
  const auto node_of_free = [&](Var v) {
    if (!of_free[v]) of_free[v] = add_free_in_part(part, v, equal[v]);
    return *of_free[v];
  };

  std::vector<std::pair<NodeId, Branch>> branches = possible_branches(part);
  std::vector<std::uint32_t> of_node(compiled.circuit.size());
  std::vector<Conjunction> edges;
  while (!branches.empty()) {
    const NodeId node = branches.back().first;
    for (edges.clear(); !branches.empty() && branches.back().first == node; branches.pop_back()) {
      const Branch branch = branches.back().second;
      Conjunction& edge = edges.emplace_back();
      for (const std::uint32_t code : branch.literals()) add_literal(Lit{code}, edge);
      for (const Var v : branch.free()) edge.add(node_of_free(v));
      for (const NodeId child : branch.children()) edge.add(of_node[child]);
    }
    of_node[node] = add_or(edges);
  }
  root_.add(of_node.back());
}

model::Nnf NnfBuilder::finish() {
  // Readers that are not told the number of variables take the largest that is mentioned.
  const Var last = booleans_.size() - 1;
  const auto is_last = [&](Lit lit) { return lit.var() == last; };
  if (booleans_.size() != 0 && problem_.shows(booleans_.variable_of(last)) &&
      std::ranges::none_of(made_.literals.items, is_last) &&
      std::ranges::none_of(root_.literals, is_last)) {
    root_.children.push_back(
        add_or(std::array{Conjunction{{Lit::of(last)}}, Conjunction{{~Lit::of(last)}}}));
  }
  // The root's edge comes last, so a file that is cut off anywhere lacks it.
  add_edge(kRoot, root_);
  return std::move(made_);
}

model::Nnf false_circuit() {
  // ddnnife cannot read a circuit whose root is a constant.
  model::Nnf circuit{{model::Nnf::Kind::kOr, model::Nnf::Kind::kFalse}, {{0, 1}}};
  circuit.literals.close();
  return circuit;
}

}  // namespace lovasz::circuit
