#include "circuit/evaluation.hpp"

#include <ranges>

#include "circuit/descent.hpp"
#include "model/number_memory.hpp"
#include "model/rational.hpp"

namespace lovasz::circuit {

using model::limbs_of;
using model::multiply;
using model::require_number_memory;

namespace {

struct IntegerArithmetic {
  using Number = mpz_class;

  static void set_zero(Number& out) { out = Number(); }
  static void set_one(Number& out) { out = 1; }
  static bool is_zero(const Number& number) { return number == 0; }
  static void add(Number& sum, const Number& term) {
    if (limbs_of(term) > limbs_of(sum)) require_number_memory(limbs_of(term));
    sum += term;
  }
  static void multiply(Number& product, const Number& factor) { model::multiply(product, factor); }
  static void shift(Number& product, std::uint32_t doublings) { product <<= doublings; }
  static void divide(Number& out, const Number& product, const Number& factor) {
    mpz_divexact(out.get_mpz_t(), product.get_mpz_t(), factor.get_mpz_t());
  }
};

using IntegerPasses = kernels::Passes<IntegerArithmetic>;

auto charging_by_length(exec::Meter& meter) {
  return [&meter](Branch branch, const mpz_class& weight) {
    meter.spend(branch.size() * (limbs_of(weight) + 1));
  };
}

}  // namespace

Evaluation::Evaluation(const Compilation& compilation, std::span<const model::Pin> assumed,
                       const Control& control, bool weighted)
    : compilation_(compilation), control_(control) {
  set_weights(assumed, weighted);
  exec::Meter meter(control);
  IntegerPasses::upward(compilation.circuit, weighing_, charging_by_length(meter));
}

void Evaluation::set_weights(std::span<const model::Pin> assumed, bool weighted) {
  const model::Problem& problem = *compilation_.problem;
  std::vector<mpz_class>& weights = weighing_.literals;
  weights.resize(2 * std::size_t{compilation_.variables});
  for (mpz_class& one : weights) {
    require_number_memory(1);
    one = 1;
  }
  std::vector<mpq_class> factors;
  for (Var v = 0; v < problem.variables && weighted; ++v) {
    if (problem.measure.plain(v) || !problem.shows(v)) continue;
    const model::Domain& domain = problem.measure.of(v);
    factors.push_back(domain.weight_unit());
    if (domain.uniform()) continue;
    model::Value a = 0;
    for (mpz_class& integer : domain.integer_weights(factors.back()))
      weights[compilation_.values.literal(v, a++).code] = std::move(integer);
  }
  for (const model::Pin pin : assumed)
    weights[(~compilation_.values.literal(pin.var, pin.value)).code] = 0;
  for (const Lit lit : compilation_.excluded) weights[lit.code] = 0;
  for (const cnf::Removal& removal : compilation_.removals) {
    require_number_memory(limbs_of(weight(removal.lit)) + limbs_of(weight(~removal.lit)));
    if (removal.kind == cnf::Removal::Kind::kAlias) {
      multiply(weights[removal.alias_of.code], weight(removal.lit));
      multiply(weights[(~removal.alias_of).code], weight(~removal.lit));
    } else if (weight(removal.lit) != 1) {
      factors.emplace_back(weight(removal.lit));
    }
  }
  scale_ = model::product(std::move(factors));
  for (Var v = 0; v < compilation_.variables; ++v) {
    require_number_memory(limbs_of(weight(Lit::of(v))) + limbs_of(weight(~Lit::of(v))));
    weighing_.sums.emplace_back(weight(Lit::of(v)) + weight(~Lit::of(v)));
    weighing_.unweighted.push_back(weight(Lit::of(v)) == 1 && weight(~Lit::of(v)) == 1 ? 1 : 0);
  }
}

mpq_class Evaluation::count() const {
  if (weighing_.nodes.empty()) return 0;
  require_number_memory(limbs_of(scale_) + limbs_of(weighing_.nodes.back()));
  return scale_ * weighing_.nodes.back();
}

std::vector<mpq_class> Evaluation::marginals() const {
  exec::Meter meter(control_);
  const mpz_class& total = weighing_.nodes.back();
  std::vector<std::uint8_t> positive(weighing_.literals.size());
  for (Var v = 0; v < compilation_.variables; ++v) positive[Lit::of(v).code] = 1;
  kernels::Flows<mpz_class> flows;
  IntegerPasses::downward(compilation_.circuit, weighing_, positive, flows,
                          charging_by_length(meter));

  std::vector<mpq_class> result;
  result.reserve(compilation_.variables);
  for (Var v = 0; v < compilation_.variables; ++v) {
    require_number_memory(3 * limbs_of(total));
    result.emplace_back(flows.literals[Lit::of(v).code], total).canonicalize();
    meter.spend(100 * limbs_of(total));
  }
  for (const cnf::Removal& removal : std::views::reverse(compilation_.removals)) {
    require_number_memory(2 * limbs_of(total));
    mpq_class holds = 1;
    if (removal.kind == cnf::Removal::Kind::kAlias) {
      holds = result[removal.alias_of.var()];
      if (!removal.alias_of.positive()) holds = 1 - holds;
    }
    result[removal.lit.var()] = removal.lit.positive() ? holds : mpq_class(1 - holds);
  }

  return result;
}

kernels::Descent Evaluation::descent() const {
  const Circuit& circuit = compilation_.circuit;
  exec::Meter meter(control_);
  kernels::Chances chances;
  for (Var v = 0; v < compilation_.variables; ++v) {
    chances.bias.push_back(weighing_.unweighted[v] != 0
                               ? kernels::kHalf
                               : model::to_threshold(weight(Lit::of(v)), weighing_.sums[v]));
  }
  chances.first.assign(circuit.size(), kernels::kAlways);
  mpz_class first;
  for (NodeId node = 0; node < circuit.size(); ++node) {
    if (!circuit.has_second(node)) continue;
    IntegerPasses::weigh(circuit.first(node), weighing_, first);
    chances.first[node] = model::to_threshold(first, weighing_.nodes[node]);
    charging_by_length(meter)(circuit.first(node), first);
  }
  return lay_out_descent(circuit, chances, control_);
}

}  // namespace lovasz::circuit
