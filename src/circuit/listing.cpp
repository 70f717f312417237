// Enumeration from circuits. The parts' circuits and the free variables become one circuit without
// the branches of weight 0, in which every node knows its number of solutions. Solution i is then
// found from i alone, so that blocks of solutions are independent tasks, as blocks of samples are.

#include "circuit/listing.hpp"

#include <algorithm>

namespace lovasz::circuit {
namespace {

void append_renumbered(const cnf::Recovery& own, const std::vector<std::uint32_t>& columns,
                       cnf::Recovery& all) {
  for (const std::uint32_t target : own.targets) all.targets.push_back(columns[target]);
  for (const std::uint32_t end : own.ends) all.ends.push_back(all.lists.size() + end);
  for (std::uint32_t i = 0; i < own.lists.size(); ++i) {
    for (const model::Lit lit : own.lists[i])
      all.lists.items.push_back(model::Lit::of(columns[lit.var()], lit.positive()));
    all.lists.close();
  }
}

}  // namespace

ListingBuilder::ListingBuilder(std::size_t field_columns, bool with_chances, const Control& control)
    : with_chances_(with_chances), meter_(control) {
  made_.columns = field_columns;
}

std::uint32_t ListingBuilder::add_node(std::span<NewBranch> branches) {
  auto& [nodes, items] = made_.ranking;
  kernels::Ranking::Node node;
  for (std::size_t i = 0; i < branches.size(); ++i) {
    const auto& [columns, children, weight] = branches[i];
    kernels::Ranking::Branch& made = node.branches[i];
    made = {1, items.size(), static_cast<std::uint32_t>(columns.size()),
            static_cast<std::uint32_t>(children.size())};
    items.insert(items.end(), columns.begin(), columns.end());
    for (const bool varies : {true, false}) {
      for (const std::uint32_t child : children) {
        if ((nodes[child].count > 1) != varies) continue;
        items.push_back(child);
        made.count = product_of_counts(made.count, nodes[child].count);
      }
    }
    node.count += std::min(made.count, kernels::kManyRanks - node.count);
    meter_.spend(20 + columns.size() + children.size());
  }
  nodes.push_back(node);
  if (with_chances_) {
    const ScaledDouble first = branches.front().weight;
    const ScaledDouble second = branches.size() == 2 ? branches[1].weight : ScaledDouble();
    made_.chances.push_back({first / (first + second), second / (first + second)});
  }
  return static_cast<std::uint32_t>(nodes.size() - 1);
}

void ListingBuilder::set_value(NewBranch& branch, std::uint32_t field, model::Value value) {
  for (; value != 0; value /= 2, ++field) {
    if (value % 2 != 0) branch.columns.push_back(field);
  }
}

ListingBuilder::NewBranch ListingBuilder::choose_among(
    std::size_t begin, std::size_t end, const std::function<NewBranch(std::size_t)>& leaf) {
  if (end - begin == 1) return leaf(begin);
  const std::size_t middle = (begin + end) / 2;
  std::array halves{choose_among(begin, middle, leaf), choose_among(middle, end, leaf)};
  return {{}, {add_node(halves)}, halves[0].weight + halves[1].weight};
}

void ListingBuilder::add_list(std::size_t size, const std::function<NewBranch(std::size_t)>& leaf) {
  std::array whole{choose_among(0, size, leaf)};
  root_.children.push_back(add_node(whole));
}

void ListingBuilder::add(const model::Domain& free_variable) {
  const std::vector<model::Value> values = free_variable.positive_values();
  add_list(values.size(), [&](std::size_t i) {
    NewBranch leaf{.weight = to_scaled(free_variable.weight(values[i]))};
    set_value(leaf, next_field_, values[i]);
    return leaf;
  });
  next_field_ += free_variable.width();
}

void ListingBuilder::add(const model::Problem& part,
                         std::span<const std::vector<model::Value>> solutions) {
  const std::vector<std::uint32_t> starts = model::field_starts(part.measure, part.variables);
  add_list(solutions.size(), [&](std::size_t i) {
    NewBranch leaf;
    for (model::Var v = 0; v < part.variables; ++v) {
      set_value(leaf, next_field_ + starts[v], solutions[i][v]);
      if (with_chances_ && part.measure.weighted() && part.shows(v))
        leaf.weight = leaf.weight * to_scaled(part.measure.weight(v, solutions[i][v]));
    }
    return leaf;
  });
  next_field_ += starts.back();
}

std::uint32_t ListingBuilder::add_boolean(const FloatEvaluation& circuit, model::Var v,
                                          std::uint32_t column) {
  std::vector<NewBranch> values;
  for (const model::Value value : {0, 1}) {
    const ScaledDouble weight = circuit.weight(model::Lit::of(v, value == 1));
    if (weight.is_zero()) continue;
    set_value(values.emplace_back(NewBranch{.weight = weight}), column, value);
  }
  return add_node(values);
}

void ListingBuilder::add(const FloatEvaluation& circuit) {
  constexpr std::uint32_t kNone = ~std::uint32_t{0};
  const Compilation& compiled = circuit.compilation();
  const std::uint32_t fields =
      model::field_starts(compiled.problem->measure, compiled.problem->variables).back();
  std::vector<std::uint32_t> columns(compiled.variables);
  for (model::Var v = 0; v < compiled.variables; ++v)
    columns[v] = v < fields ? next_field_++ : static_cast<std::uint32_t>(made_.columns++);
  append_renumbered(compiled.recovery, columns, made_.recovery);

  std::vector<std::uint32_t> of_free(compiled.variables, kNone);
  const auto node_of_free = [&](model::Var v) {
    if (of_free[v] == kNone) of_free[v] = add_boolean(circuit, v, columns[v]);
    return of_free[v];
  };

  std::vector<std::uint32_t> of_node(compiled.circuit.size(), kNone);
  std::array<NewBranch, 2> branches;
  for (NodeId node = 0; node < compiled.circuit.size(); ++node) {
    std::size_t kept = 0;
    compiled.circuit.for_each_branch(node, [&](Branch branch) {
      const ScaledDouble weight = circuit.weight(branch);
      if (weight.is_zero()) return;
      NewBranch& made = branches[kept++];
      made.weight = weight;
      made.columns.clear();
      made.children.clear();
      for (const std::uint32_t code : branch.literals()) {
        if (model::Lit{code}.positive()) made.columns.push_back(columns[code / 2]);
      }
      for (const model::Var v : branch.free()) made.children.push_back(node_of_free(v));
      for (const NodeId child : branch.children()) made.children.push_back(of_node[child]);
    });
    if (kept != 0) of_node[node] = add_node(std::span(branches).first(kept));
  }
  root_.children.push_back(of_node.back());
}

ListingPtr ListingBuilder::finish() {
  add_node({&root_, 1});
  return std::make_shared<const Listing>(std::move(made_));
}

}  // namespace lovasz::circuit
