#include "methods/simulate/gate_model.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "model/rational.hpp"

namespace lovasz::methods {
namespace {

using model::Lit;
using model::Var;

/// Builds the signal that says that all of some clauses hold, with one variable struck out.
class Conjunctions {
 public:
  Conjunctions(const cnf::Cnf& cnf, GateModel& model) : cnf_(cnf), model_(model) {}

  Signal operator()(std::span<const std::uint32_t> clauses, Var struck) {
    if (const auto table = table_of(clauses, struck))
      return model_.netlist.from_table(*table, operands_);
    Signal all = Netlist::kTrue;
    for (const std::uint32_t c : clauses) {
      Signal some = Netlist::kFalse;
      for (const Lit lit : cnf_.clauses[c]) {
        if (lit.var() != struck) some = model_.netlist.either(some, signal(lit));
      }
      all = model_.netlist.both(all, some);
    }
    return all;
  }

 private:
  [[nodiscard]] Signal signal(Lit lit) const {
    return {model_.signals[lit.var()].code ^ (lit.code & 1)};
  }

  /// A truth table shows the XORs that the clauses hide. Nothing if they have too many operands.
  std::optional<std::uint64_t> table_of(std::span<const std::uint32_t> clauses, Var struck) {
    operands_.clear();
    std::uint64_t table = ~std::uint64_t{0};
    for (const std::uint32_t c : clauses) {
      std::uint64_t some = 0;
      for (const Lit lit : cnf_.clauses[c]) {
        if (lit.var() == struck) continue;
        const Signal node = Signal::of(signal(lit).var());
        const auto i =
            static_cast<std::size_t>(std::ranges::find(operands_, node) - operands_.begin());
        if (i == Netlist::kWidestTable) return {};
        if (i == operands_.size()) operands_.push_back(node);
        const std::uint64_t operand = Netlist::table_of_operand(i);
        some |= signal(lit).positive() ? operand : ~operand;
      }
      table &= some;
    }
    return table;
  }

  const cnf::Cnf& cnf_;
  GateModel& model_;
  std::vector<Signal> operands_;
};

std::vector<Var> undefined_variables(const cnf::Cnf& cnf, const cnf::Gates& gates) {
  std::vector<bool> settled = cnf.removed();
  for (const Var v : gates.inputs) settled[v] = true;
  for (const Var v : gates.gates) settled[v] = true;
  std::vector<Var> undefined;
  for (Var v = 0; v < cnf.variables(); ++v) {
    if (!settled[v]) undefined.push_back(v);
  }
  return undefined;
}

/// Makes one XOR of two checks that forbid opposite values of the same two operands.
void join_halves_of_xors(GateModel& model) {
  std::map<std::pair<Signal, Signal>, Signal*> nands;
  for (Signal& check : model.checks) {
    if (!model.netlist.is_nand(check)) continue;
    const auto gate = model.netlist[check.var()];
    if (const auto other = nands.extract({~gate.a, ~gate.b})) {
      check = *other.mapped() = model.netlist.differ(gate.a, gate.b);
    } else {
      nands[{gate.a, gate.b}] = &check;
    }
  }
}

}  // namespace

GateModel::GateModel(const cnf::Cnf& cnf, const cnf::Gates& gates,
                     const cnf::LiteralWeights& weights)
    : signals(cnf.variables(), Netlist::kFalse),
      undefined(undefined_variables(cnf, gates)),
      log_scale(weights.log_factor) {
  const auto new_input = [&](kernels::Threshold threshold) {
    bias.push_back(threshold);
    return Netlist::input(static_cast<std::uint32_t>(bias.size() - 1));
  };
  const auto log_of = [](const mpq_class& x) { return model::log10_of(x) * std::numbers::ln10; };
  const std::array<mpq_class, 2> equal{1, 1};
  for (const Var v : gates.inputs) {
    const auto found = weights.unequal.find(v);
    const auto& [no, yes] = found == weights.unequal.end() ? equal : found->second;
    signals[v] = new_input(no == yes ? kernels::kHalf : cnf::threshold_of(yes, no + yes));
    log_scale += found == weights.unequal.end() ? std::numbers::ln2 : log_of(no + yes);
  }
  for (const Var v : undefined) signals[v] = new_input(0);
  // A gate with unequal weights gets a coin, which must come up whenever it has the lighter value.
  std::vector<std::pair<Lit, Signal>> coins;
  for (const Var v : gates.gates) {
    const auto found = weights.unequal.find(v);
    if (found == weights.unequal.end()) continue;
    const auto& [no, yes] = found->second;
    coins.emplace_back(Lit::of(v, yes > no),
                       new_input(cnf::threshold_of(std::min(no, yes), std::max(no, yes))));
    log_scale += log_of(std::max(no, yes));
  }

  netlist = Netlist(static_cast<std::uint32_t>(bias.size()));
  Conjunctions all_hold(cnf, *this);
  for (std::uint32_t i = 0; i < gates.gates.size(); ++i)
    signals[gates.gates[i]] = ~all_hold(gates.definitions[i], gates.gates[i]);
  for (std::uint32_t i = 0; i < gates.checks.size(); ++i)
    checks.push_back(all_hold(gates.checks[i], model::kNoVar));
  for (const auto& [heavier, coin] : coins) {
    const Signal gate = signals[heavier.var()];
    checks.push_back(netlist.either(heavier.positive() ? gate : ~gate, coin));
  }
  simplify_checks(*this);
}

void simplify_checks(GateModel& model) {
  const Netlist& netlist = model.netlist;
  std::vector<bool> seen(2 * std::size_t{netlist.size()});
  seen[Netlist::kTrue.code] = true;
  for (std::vector open = std::exchange(model.checks, {}); !open.empty();) {
    const Signal check = open.back();
    open.pop_back();
    if (seen[check.code]) continue;
    seen[check.code] = true;
    if (check.positive() && netlist.is_gate(check.var()) && !netlist[check.var()].is_xor) {
      open.insert(open.end(), {netlist[check.var()].a, netlist[check.var()].b});
    } else {
      model.checks.push_back(check);
    }
  }
  join_halves_of_xors(model);
  model::sort_unique(model.checks);
}

void draw_node_values(const GateModel& model, exec::Random& random, NodeValues& values) {
  // These values only steer heuristics, so eight bits of a bias are enough.
  constexpr int kFirstBit = 56;
  for (std::uint32_t i = 0; i < model.netlist.inputs(); ++i) {
    std::uint64_t word = 0;
    for (int bit = std::max(kFirstBit, std::countr_zero(model.bias[i])); bit < 64; ++bit)
      word = ((model.bias[i] >> bit) & 1) != 0 ? word | random.bits() : word & random.bits();
    values.input(i) = word;
  }
  values.evaluate();
}

}  // namespace lovasz::methods
