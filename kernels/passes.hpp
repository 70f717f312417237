// The two passes over a circuit, for integers, floating point and vectors alike (Darwiche, "A
// Differential Approach to Inference in Bayesian Networks").
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/circuit.hpp"

namespace lovasz::kernels {

template <class Number>
struct Weighing {
  /// The weight of each literal, by its code.
  std::vector<Number> literals;
  /// For each variable, the sum of its two weights, and whether both are 1.
  std::vector<Number> sums;
  std::vector<std::uint8_t> unweighted;
  /// The weight of each node, which the upward pass sets.
  std::vector<Number> nodes;
};

/// What the downward pass sets. A Number must start as zero.
template <class Number>
struct Flows {
  /// The weight of the solutions in which a literal holds.
  std::vector<Number> literals;
  /// The weight of the solutions that leave a variable free.
  std::vector<Number> free;
  /// The weight of all that completes a node to a solution. It is zero between passes.
  std::vector<Number> outside;
};

/// For every branch in turn, the upward pass calls visit(branch, its weight), and the downward pass
/// visit(branch, its flow).
template <class Arithmetic>
class Passes {
 public:
  using Number = typename Arithmetic::Number;

  static void weigh(Branch branch, const Weighing<Number>& weights, Number& out) {
    Arithmetic::set_one(out);
    for (const NodeId child : branch.children()) Arithmetic::multiply(out, weights.nodes[child]);
    for (const std::uint32_t code : branch.literals()) {
      if (weights.unweighted[code / 2] == 0) Arithmetic::multiply(out, weights.literals[code]);
    }
    std::uint32_t doublings = 0;
    for (const std::uint32_t v : branch.free()) {
      doublings += weights.unweighted[v];
      if (weights.unweighted[v] == 0) Arithmetic::multiply(out, weights.sums[v]);
    }
    if (doublings != 0) Arithmetic::shift(out, doublings);
  }

  template <class Visit>
  static void upward(const Circuit& circuit, Weighing<Number>& weights, const Visit& visit) {
    weights.nodes.resize(circuit.size());
    Number term;
    for (NodeId node = 0; node < circuit.size(); ++node) {
      Arithmetic::set_zero(weights.nodes[node]);
      circuit.for_each_branch(node, [&](Branch branch) {
        weigh(branch, weights, term);
        Arithmetic::add(weights.nodes[node], term);
        visit(branch, term);
      });
    }
  }

  /// Finds the flows of the literals that are marked in `wanted`. The circuit must have a root.
  template <class Visit>
  static void downward(const Circuit& circuit, const Weighing<Number>& weights,
                       std::span<const std::uint8_t> wanted, Flows<Number>& flows,
                       const Visit& visit) {
    flows.literals.resize(weights.literals.size());
    flows.free.resize(weights.sums.size());
    flows.outside.resize(circuit.size());
    for (std::size_t code = 0; code < wanted.size(); ++code) {
      if (wanted[code] == 0) continue;
      Arithmetic::set_zero(flows.literals[code]);
      Arithmetic::set_zero(flows.free[code / 2]);
    }
    Arithmetic::set_one(flows.outside.back());
    Number flow;
    Number share;
    for (NodeId node = circuit.size(); node-- > 0;) {
      circuit.for_each_branch(node, [&](Branch branch) {
        weigh(branch, weights, flow);
        Arithmetic::multiply(flow, flows.outside[node]);
        visit(branch, flow);
        if (!Arithmetic::is_zero(flow)) pass_on(branch, flow, weights, wanted, flows, share);
      });
      Arithmetic::set_zero(flows.outside[node]);
    }
    for (std::size_t code = 0; code < wanted.size(); ++code) {
      if (wanted[code] == 0 || Arithmetic::is_zero(flows.free[code / 2])) continue;
      Arithmetic::divide(share, flows.free[code / 2], weights.sums[code / 2]);
      Arithmetic::multiply(share, weights.literals[code]);
      Arithmetic::add(flows.literals[code], share);
    }
  }

 private:
  static void pass_on(Branch branch, const Number& flow, const Weighing<Number>& weights,
                      std::span<const std::uint8_t> wanted, Flows<Number>& flows, Number& share) {
    for (const std::uint32_t code : branch.literals()) {
      if (wanted[code] != 0) Arithmetic::add(flows.literals[code], flow);
    }
    for (const std::uint32_t v : branch.free()) {
      if ((wanted[2 * v] | wanted[2 * v + 1]) != 0) Arithmetic::add(flows.free[v], flow);
    }
    for (const NodeId child : branch.children()) {
      Arithmetic::divide(share, flow, weights.nodes[child]);
      Arithmetic::add(flows.outside[child], share);
    }
  }
};

}  // namespace lovasz::kernels
