#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/junction/tables.hpp"

namespace lovasz::methods::junction {

using NodeId = std::uint32_t;
/// A variable's place in the order of elimination.
using Rank = std::uint32_t;

/// What a tree is to compute besides the total.
struct Request {
  std::vector<Var> asked;
  /// Whether the tables that samples need are kept.
  bool draws = false;
  /// With more than one lane, each holds a set of evidence on these variables.
  std::vector<Var> observed;
  std::size_t lanes = 1;
};

/// A junction tree as a program over tables. Each table is a leaf, or the product of two earlier
/// ones, summed over the variables that it lacks. The messages towards the root give the total.
/// Those away from it are the total's derivatives, and give the marginals with no division (Shenoy,
/// "Binary Join Trees for Computing Marginals in the Shenoy-Shafer Architecture").
///
/// The sliced variables are in no table: the program runs once for each of their assignments.
class Tree {
 public:
  enum class Kind : std::uint8_t { kOne, kTable, kBarrenTable, kWeights, kEvidence, kProduct };
  static constexpr NodeId kOne = 0;

  struct Node {
    Kind kind = Kind::kProduct;
    /// Ascending. The last changes fastest.
    std::vector<Rank> scope;
    /// For a leaf: the number of its table, its variable, or its place among the observed ones.
    std::uint32_t source = 0;
    NodeId a = kOne;
    NodeId b = kOne;
    double size = 1;
    /// The multiplications that make it.
    double products = 0;
    /// In floating point, its relative error is at most that of so many roundings.
    double roundings = 0;
    /// Nodes of one level do not depend on each other. Leaves have level 0.
    std::uint32_t level = 0;
    /// Its place in the memory of a run, which it shares with tables of other times.
    std::uint64_t offset = 0;
  };
  /// A variable's distribution, given those that are eliminated later, is in proportion to a * b.
  struct Elimination {
    Var variable;
    NodeId a;
    NodeId b;
  };

  /// `order` has every variable. `given` must outlive this. The variables of `fixed` are sliced.
  Tree(const Tables& given, std::span<const Var> order, std::vector<Var> fixed, Request wanted);

  [[nodiscard]] Value size(Rank rank) const { return sizes_[rank]; }
  [[nodiscard]] Rank rank(Var v) const { return ranks_[v]; }
  [[nodiscard]] Var variable(Rank rank) const { return order_[rank]; }
  /// The variables of a product and of its two operands.
  [[nodiscard]] std::vector<Rank> bag(const Node& node) const;
  [[nodiscard]] bool is_sliced(Var v) const { return std::ranges::count(sliced, v) != 0; }
  /// The places of the sliced variables' values in one slice.
  [[nodiscard]] std::vector<Value> slice(std::uint64_t index) const;
  /// The work of one slice.
  [[nodiscard]] double work() const;
  /// The variable whose slicing saves the most memory for the work that it adds, or kNoVar.
  [[nodiscard]] Var best_to_slice() const;

  const Tables* tables;
  std::vector<Var> sliced;
  double slices = 1;
  Request request;
  std::vector<Node> nodes;
  /// The products, by level.
  model::Lists<NodeId> levels;
  NodeId total = kOne;
  /// For each asked variable, the weights of its values; for a sliced one, the total.
  std::vector<NodeId> marginals;
  std::vector<Elimination> eliminations;
  /// The numbers that a run holds at once.
  std::uint64_t memory = 0;

 private:
  class Derivatives;

  [[nodiscard]] double size_of(std::span<const Rank> scope) const;
  NodeId add_leaf(Kind kind, std::size_t source, std::span<const Var> variables);
  NodeId add_product(NodeId a, NodeId b, std::vector<Rank> scope);
  /// Multiplies the nodes into two.
  std::pair<NodeId, NodeId> pair_up(std::span<const NodeId> bucket);
  void eliminate_all();
  void add_marginals();
  void sort_into_levels();
  void place_in_memory();

  std::vector<Var> order_;
  std::vector<Rank> ranks_;
  /// By rank. One more, which is never summed over, stands for the lanes.
  std::vector<Value> sizes_;
};

/// The work for each entry of a bag, in one pass.
constexpr double kWorkPerEntry = 0.25;

}  // namespace lovasz::methods::junction
