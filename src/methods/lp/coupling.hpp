// The truncated coupling tree and its linear program: Definitions 4.5 and 4.8 of Wang and Yin, "A
// Sampling Lovász Local Lemma for Large Domain Sizes".
//
// By Proposition 4.2 there, a node's p^Y is Pr[σ] Z(E^σ) / Z0, and its p^X is Pr[τ] Z(F^τ) / (R
// Z0). Z is the probability that a formula holds, Z0 that of the atoms before c0, and R the ratio
// that c0 brings. So the unknowns are the Z / Z0, one for each distinct pinned formula. Then a
// coupled leaf needs no row, and R is itself an unknown.
#pragma once

#include "methods/lp/atoms.hpp"
#include "methods/lp/program.hpp"

namespace lovasz::methods {

struct CouplingTree {
  using Nogood = std::vector<model::Pin>;
  /// For each of some nogoods, whether an assignment still agrees with it.
  using Survivors = std::vector<bool>;
  static constexpr std::uint32_t kCoupled = ~std::uint32_t{0};

  /// The assignments of c's variables that leave the same pinned neighbours.
  struct Branch {
    Survivors survivors;
    /// The unknown of the side that has c, after c's variables take such an assignment.
    LinearProgram::Column column = 0;
    std::uint32_t node = kCoupled;
  };

  /// A step for a c that only one side has. It holds on the other, or fails and pins both sides.
  struct Node {
    std::uint32_t c = 0;
    /// Whether c belongs to the paper's formula F. Otherwise it belongs to E.
    bool in_f = false;
    std::uint32_t if_holds = kCoupled;
    /// The unknowns of the side without c, and of that side with c added.
    LinearProgram::Column without = 0;
    LinearProgram::Column with = 0;
    /// The constraints on c's variables, on the side that has c.
    std::vector<std::uint32_t> neighbours;
    /// Sorted by their survivors. It is empty if the node is truncated, or if c cannot fail.
    std::vector<Branch> branches;
  };

  /// Builds the tree that adds atom `c0` to the atoms before it.
  CouplingTree(const Atoms& atoms, std::uint32_t c0, TreeBudget& tree_budget);

  /// `values` has one for each variable of the node's c, in order.
  [[nodiscard]] Survivors survivors(const Node& node, std::span<const model::Value> values) const;

  /// The pinned constraints, by number.
  std::vector<Nogood> nogoods;
  /// The root is the first.
  std::vector<Node> nodes;
  LinearProgram program;
  LinearProgram::Column ratio = 0;
  /// Times R, these bound the probability that a coupling ends on a truncated leaf, and the
  /// expected number of nodes that it passes, whichever feasible point gives its probabilities.
  double truncated_mass = 0;
  double node_mass = 0;
};

}  // namespace lovasz::methods
