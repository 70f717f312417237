#include "circuit/nnf/import.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "circuit/nnf/graph.hpp"
#include "exec/random.hpp"
#include "model/union_find.hpp"

namespace lovasz::circuit {
namespace {

using model::BooleanNumbers;

/// Calls visit(boolean) for each Boolean below a node of a smooth circuit.
template <class Visit>
void for_each_boolean(const Circuit& circuit, NodeId top, const Visit& visit) {
  for (std::vector<NodeId> stack{top}; !stack.empty();) {
    const Branch branch = circuit.first(stack.back());
    stack.pop_back();
    for (const std::uint32_t code : branch.literals()) visit(Lit{code}.var());
    for (const Var boolean : branch.free()) visit(boolean);
    stack.insert(stack.end(), branch.children().begin(), branch.children().end());
  }
}

/// Whether every solution makes exactly one Boolean true for each shown variable with more than two
/// values. Each such variable gets a random number, which its true Booleans add up. The sum must
/// then be the same for all solutions of a node.
bool has_one_value_each(const Circuit& circuit, const model::Problem& problem,
                        const BooleanNumbers& booleans) {
  if (problem.measure.max_domain() <= 2) return true;
  exec::Random random;
  std::vector<std::uint64_t> terms(booleans.size());
  std::uint64_t expected = 0;
  std::uint64_t unmentioned = 0;
  for (Var v = 0; v < problem.variables; ++v) {
    const model::Value values = problem.measure.domain(v);
    if (values <= 2 || !problem.shows(v)) continue;
    std::fill_n(&terms[booleans.first(v)], values, random.bits() | 1);
    expected += terms[booleans.first(v)];
    unmentioned += BooleanNumbers::needed(values);
  }
  for_each_boolean(circuit, circuit.size() - 1, [&](Var b) { unmentioned -= terms[b] % 2; });
  bool fits = unmentioned == 0;
  std::vector<std::optional<std::uint64_t>> sums(circuit.size());
  for (NodeId node = 0; node < circuit.size(); ++node) {
    circuit.for_each_branch(node, [&](Branch branch) {
      std::uint64_t sum = 0;
      for (const std::uint32_t code : branch.literals())
        sum += Lit{code}.positive() ? terms[code / 2] : 0;
      for (const NodeId child : branch.children()) sum += sums[child].value();
      fits = fits && sums[node].value_or(sum) == sum &&
             std::ranges::all_of(branch.free(), [&](Var b) { return terms[b] == 0; });
      sums[node] = sum;
    });
  }
  return fits && sums.back() == expected;
}

/// Splits a smooth circuit at its root. The numbers of a part are far smaller than those of the
/// whole, and parts are evaluated in parallel.
class PartBuilder {
 public:
  PartBuilder(const Circuit& circuit, const model::Problem& problem, const BooleanNumbers& booleans)
      : circuit_(circuit),
        problem_(problem),
        booleans_(booleans),
        connected_(problem.variables),
        part_of_(problem.variables, kNoPart),
        local_(problem.variables) {}

  std::vector<Imported::Part> run() {
    find_conjuncts();
    form_parts();
    copy_nodes();
    std::vector<Imported::Part> result;
    for (Part& part : parts_) result.push_back({std::move(part.made), std::move(part.variables)});
    return result;
  }

 private:
  static constexpr std::uint32_t kNoPart = ~std::uint32_t{0};
  struct Part {
    std::shared_ptr<Compilation> made = std::make_shared<Compilation>();
    std::vector<Var> variables;
    std::vector<std::uint32_t> literals;
    std::vector<NodeId> children;
  };

  /// Returns the variable of a Boolean that the circuit mentions.
  Var mention(Var boolean) {
    const Var v = booleans_.variable_of(boolean);
    part_of_[v] = 0;
    return v;
  }

  void find_conjuncts() {
    for (std::vector<NodeId> stack{circuit_.size() - 1}; !stack.empty();) {
      const NodeId node = stack.back();
      stack.pop_back();
      if (!circuit_.has_second(node)) {
        const Branch branch = circuit_.first(node);
        for (const std::uint32_t code : branch.literals())
          literals_.emplace_back(code, mention(code / 2));
        stack.insert(stack.end(), branch.children().begin(), branch.children().end());
        continue;
      }
      Var root = model::kNoVar;
      for_each_boolean(circuit_, node, [&](Var boolean) {
        const Var v = mention(boolean);
        root = root == model::kNoVar ? connected_.find(v) : connected_.join(root, v);
      });
      decisions_.emplace_back(node, root);
    }
  }

  void form_parts() {
    constexpr std::size_t kVariablesInAPart = 256;
    std::vector<std::uint32_t> sizes(problem_.variables);
    for (Var v = 0; v < problem_.variables; ++v) ++sizes[connected_.find(v)];
    std::size_t in_last = kVariablesInAPart;
    for (Var v = 0; v < problem_.variables; ++v) {
      if (part_of_[v] == kNoPart) continue;
      if (connected_.find(v) == v) {
        if (in_last + sizes[v] > kVariablesInAPart) {
          parts_.emplace_back();
          in_last = 0;
        }
        in_last += sizes[v];
        part_of_[v] = static_cast<std::uint32_t>(parts_.size() - 1);
      }
      part_of_[v] = part_of_[connected_.find(v)];
      parts_[part_of_[v]].variables.push_back(v);
    }
    for (Part& part : parts_) lay_out(part);
  }

  void lay_out(Part& part) {
    const auto own = std::make_shared<model::Problem>();
    own->weight_error = problem_.weight_error;
    for (const Var v : part.variables) own->measure.copy(own->variables++, problem_.measure, v);
    lay_out_columns(own, *part.made);
    for (Var i = 0; i < own->variables; ++i) local_[part.variables[i]] = part.made->values.first[i];
  }

  [[nodiscard]] Var column(Var boolean) const {
    const Var v = booleans_.variable_of(boolean);
    return local_[v] + boolean - booleans_.first(v);
  }
  [[nodiscard]] std::uint32_t renumbered(std::uint32_t code) const {
    return Lit::of(column(code / 2), Lit{code}.positive()).code;
  }

  void copy_nodes() {
    std::vector<std::uint32_t> owners(circuit_.size(), kNoPart);
    for (const auto& [node, variable] : decisions_) owners[node] = part_of_[variable];
    for (NodeId node = circuit_.size(); node-- > 0;) {
      if (owners[node] == kNoPart) continue;
      circuit_.for_each_branch(node, [&](Branch branch) {
        for (const NodeId child : branch.children()) owners[child] = owners[node];
      });
    }
    std::vector<NodeId> copies(circuit_.size());
    std::vector<std::uint32_t> code;
    for (NodeId node = 0; node < circuit_.size(); ++node) {
      if (owners[node] == kNoPart) continue;
      code.clear();
      circuit_.for_each_branch(node, [&](Branch branch) {
        code.insert(code.end(), branch.code().begin(), branch.code().begin() + Branch::kHeader);
        for (const std::uint32_t literal : branch.literals()) code.push_back(renumbered(literal));
        for (const Var boolean : branch.free()) code.push_back(column(boolean));
        for (const NodeId child : branch.children()) code.push_back(copies[child]);
      });
      copies[node] = parts_[owners[node]].made->circuit.add(code);
    }
    for (const auto& [literal, variable] : literals_)
      parts_[part_of_[variable]].literals.push_back(renumbered(literal));
    for (const auto& [node, variable] : decisions_)
      parts_[part_of_[variable]].children.push_back(copies[node]);
    for (const Part& part : parts_) {
      code = {static_cast<std::uint32_t>(part.literals.size()), 0,
              static_cast<std::uint32_t>(part.children.size())};
      code.insert(code.end(), part.literals.begin(), part.literals.end());
      code.insert(code.end(), part.children.begin(), part.children.end());
      part.made->circuit.add(code);
    }
  }

  const Circuit& circuit_;
  const model::Problem& problem_;
  const BooleanNumbers& booleans_;
  /// The root is the conjunction of these literal codes and nodes. Each has one of its variables.
  std::vector<std::pair<std::uint32_t, Var>> literals_;
  std::vector<std::pair<NodeId, Var>> decisions_;
  model::UnionFind connected_;
  /// For each variable, its part, and the column of its first Boolean there.
  std::vector<std::uint32_t> part_of_;
  std::vector<Var> local_;
  std::vector<Part> parts_;
};

void check_projection(const NnfGraph& graph, const model::Problem& problem,
                      const BooleanNumbers& booleans) {
  const model::Nnf& circuit = graph.file.circuit;
  std::vector<bool> shown(booleans.size());
  for (const Var v : problem.projection.value()) {
    std::fill_n(shown.begin() + booleans.first(v),
                BooleanNumbers::needed(problem.measure.domain(v)), true);
  }
  for (std::uint32_t edge = 0; edge < circuit.edges.size(); ++edge) {
    for (const Lit lit : circuit.literals[edge]) {
      if (shown[lit.var()]) continue;
      graph.file.fail(circuit.edges[edge].from,
                      fmt::format("the circuit has variable {}, which the projection hides; "
                                  "compile the formula with that projection",
                                  booleans.variable_of(lit.var()) + 1));
    }
  }
}

}  // namespace

Imported import_circuit(const model::NnfFile& file, const model::Problem& problem,
                        const ReadOptions& options) {
  const Control unwatched;
  const Control& control = options.control ? *options.control : unwatched;
  exec::Meter meter(control);
  const BooleanNumbers booleans(problem);
  const NnfGraph graph(file);
  const Circuit circuit = smooth(graph, booleans.size(), meter);
  if (problem.projection) check_projection(graph, problem, booleans);
  if (!file.checksum_matches && !options.lenient)
    check_determinism(graph, booleans.size(), control);
  if (file.has_checksum && !file.checksum_matches) {
    const std::string cause = "the circuit does not match its checksum, so it has been changed";
    if (!options.lenient) file.fail(0, cause + "; --lenient reads it all the same");
    if (options.warn) options.warn(file.name + ": " + cause);
  }
  if (circuit.size() == 0) return {};
  if (!has_one_value_each(circuit, problem, booleans))
    file.fail(graph.order.back(), "the circuit does not give each variable exactly one value");
  return {true, PartBuilder(circuit, problem, booleans).run()};
}

}  // namespace lovasz::circuit
