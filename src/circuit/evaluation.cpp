#include "circuit/evaluation.hpp"

#include <ranges>

#include "model/number_memory.hpp"
#include "model/rational.hpp"

namespace lovasz::circuit {

using model::limbs_of;
using model::multiply;
using model::require_number_memory;

Evaluation::Evaluation(const Compilation& compilation, std::span<const model::Pin> assumed,
                       const Control& control, bool weighted)
    : compilation_(compilation), control_(control), values_(compilation.circuit.size()) {
  set_weights(assumed, weighted);
  const Circuit& circuit = compilation.circuit;
  exec::Meter meter(control);
  mpz_class term;
  for (NodeId node = 0; node < circuit.size(); ++node) {
    circuit.for_each_branch(node, [&](Branch branch) {
      weigh(branch, term);
      require_number_memory(limbs_of(term));
      values_[node] += term;
      meter.spend(branch.size() * (mpz_size(term.get_mpz_t()) + 1));
    });
  }
}

void Evaluation::set_weights(std::span<const model::Pin> assumed, bool weighted) {
  const model::Problem& problem = *compilation_.problem;
  weights_.resize(2 * std::size_t{compilation_.variables});
  for (mpz_class& one : weights_) {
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
      weights_[compilation_.values.literal(v, a++).code] = std::move(integer);
  }
  for (const model::Pin pin : assumed)
    weights_[(~compilation_.values.literal(pin.var, pin.value)).code] = 0;
  for (const Lit lit : compilation_.excluded) weights_[lit.code] = 0;
  for (const cnf::Removal& removal : compilation_.removals) {
    require_number_memory(limbs_of(weight(removal.lit)) + limbs_of(weight(~removal.lit)));
    if (removal.kind == cnf::Removal::Kind::kAlias) {
      multiply(weights_[removal.alias_of.code], weight(removal.lit));
      multiply(weights_[(~removal.alias_of).code], weight(~removal.lit));
    } else if (weight(removal.lit) != 1) {
      factors.emplace_back(weight(removal.lit));
    }
  }
  scale_ = model::product(std::move(factors));
  for (Var v = 0; v < compilation_.variables; ++v) {
    require_number_memory(limbs_of(weight(Lit::of(v))) + limbs_of(weight(~Lit::of(v))));
    sums_.emplace_back(weight(Lit::of(v)) + weight(~Lit::of(v)));
    unweighted_.push_back(weight(Lit::of(v)) == 1 && weight(~Lit::of(v)) == 1 ? 1 : 0);
  }
}

void Evaluation::weigh(Branch branch, mpz_class& out) const {
  out = 1;
  for (const NodeId child : branch.children()) multiply(out, values_[child]);
  for (const std::uint32_t code : branch.literals()) {
    if (unweighted_[code / 2] == 0) multiply(out, weights_[code]);
  }
  mp_bitcnt_t doublings = 0;
  for (const Var v : branch.free()) {
    doublings += unweighted_[v];
    if (unweighted_[v] == 0) multiply(out, sums_[v]);
  }
  if (doublings != 0) out <<= doublings;
}

mpq_class Evaluation::count() const {
  if (values_.empty()) return 0;
  require_number_memory(limbs_of(scale_) + limbs_of(values_.back()));
  return scale_ * values_.back();
}

std::vector<mpq_class> Evaluation::marginals() const {
  const Circuit& circuit = compilation_.circuit;
  exec::Meter meter(control_);
  // For each node, the weight of all that completes it to a solution; for each variable, the
  // weight of the solutions in which it is set true, and in which it is free.
  std::vector<mpz_class> outside(circuit.size());
  std::vector<mpz_class> set_true(compilation_.variables);
  std::vector<mpz_class> left_free(compilation_.variables);
  outside.back() = 1;
  mpz_class flow;
  mpz_class share;
  const auto add = [](mpz_class& sum, const mpz_class& term) {
    if (limbs_of(term) > limbs_of(sum)) require_number_memory(limbs_of(term));
    sum += term;
  };
  for (NodeId node = circuit.size(); node-- > 0;) {
    circuit.for_each_branch(node, [&](Branch branch) {
      weigh(branch, flow);
      multiply(flow, outside[node]);
      meter.spend(branch.size() * (mpz_size(flow.get_mpz_t()) + 1));
      if (flow == 0) return;
      for (const std::uint32_t code : branch.literals()) {
        if (Lit{code}.positive()) add(set_true[code / 2], flow);
      }
      for (const Var v : branch.free()) add(left_free[v], flow);
      for (const NodeId child : branch.children()) {
        mpz_divexact(share.get_mpz_t(), flow.get_mpz_t(), values_[child].get_mpz_t());
        add(outside[child], share);
      }
    });
    outside[node] = mpz_class();
  }

  std::vector<mpq_class> result;
  result.reserve(compilation_.variables);
  for (Var v = 0; v < compilation_.variables; ++v) {
    require_number_memory(3 * limbs_of(values_.back()));
    if (left_free[v] != 0) set_true[v] += left_free[v] / sums_[v] * weight(Lit::of(v));
    result.emplace_back(set_true[v], values_.back()).canonicalize();
    meter.spend(100 * mpz_size(values_.back().get_mpz_t()));
  }
  for (const cnf::Removal& removal : std::views::reverse(compilation_.removals)) {
    require_number_memory(2 * limbs_of(values_.back()));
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
  kernels::Descent out;
  for (Var v = 0; v < compilation_.variables; ++v) {
    out.bias.push_back(unweighted_[v] != 0 ? kernels::kHalf
                                           : model::to_threshold(weight(Lit::of(v)), sums_[v]));
  }
  std::vector<std::uint32_t>& code = out.code;
  const auto emit = [&](Branch branch) {
    const std::size_t header = code.size();
    code.insert(code.end(), {0, static_cast<std::uint32_t>(branch.free().size()),
                             static_cast<std::uint32_t>(branch.children().size())});
    for (const std::uint32_t literal : branch.literals()) {
      if (Lit{literal}.positive()) code.push_back(literal / 2);
    }
    code[header] = static_cast<std::uint32_t>(code.size() - header - Branch::kHeader);
    code.insert(code.end(), branch.free().begin(), branch.free().end());
    code.insert(code.end(), branch.children().begin(), branch.children().end());
    meter.spend(branch.size() + 100);
  };
  mpz_class first;
  for (NodeId node = 0; node < circuit.size(); ++node) {
    kernels::Threshold threshold = kernels::kAlways;
    if (circuit.has_second(node)) {
      weigh(circuit.first(node), first);
      threshold = model::to_threshold(first, values_[node]);
    }
    const std::size_t start = code.size();
    out.offsets.push_back(start);
    code.insert(code.end(), {static_cast<std::uint32_t>(threshold),
                             static_cast<std::uint32_t>(threshold >> 32), 0});
    emit(circuit.first(node));
    code[start + 2] = static_cast<std::uint32_t>(code.size() - start);
    if (circuit.has_second(node)) emit(circuit.second(node));
  }
  return out;
}

}  // namespace lovasz::circuit
