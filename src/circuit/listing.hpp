#pragma once

#include <functional>
#include <memory>

#include "circuit/float_evaluation.hpp"
#include "kernels/unrank.hpp"

namespace lovasz::circuit {

/// The solutions of positive weight of some independent parts, numbered from 0.
struct Listing {
  kernels::Ranking ranking;
  /// For each node, the probabilities of its two branches. Empty unless they were asked for.
  std::vector<std::array<ScaledDouble, 2>> chances;
  cnf::Recovery recovery;
  /// First come the fields of the parts' variables, and then the columns of their encodings.
  std::size_t columns = 0;

  [[nodiscard]] std::uint64_t count() const { return ranking.nodes.back().count; }
};

using ListingPtr = std::shared_ptr<const Listing>;

/// Builds a listing from parts, of which the first varies fastest. Each needs a positive weight.
class ListingBuilder {
 public:
  /// `field_columns` is the summed width of the variables of all parts.
  ListingBuilder(std::size_t field_columns, bool with_chances, const Control& control);

  void add(const model::Domain& free_variable);
  void add(const FloatEvaluation& circuit);
  /// A part with all its solutions.
  void add(const model::Problem& part, std::span<const std::vector<model::Value>> solutions);
  ListingPtr finish();

 private:
  struct NewBranch {
    std::vector<std::uint32_t> columns;
    std::vector<std::uint32_t> children;
    ScaledDouble weight{1};
  };

  std::uint32_t add_node(std::span<NewBranch> branches);
  /// The node of a variable that a branch of the circuit leaves free.
  std::uint32_t add_boolean(const FloatEvaluation& circuit, model::Var v, std::uint32_t column);
  /// Adds the columns of a value to a branch. Its field starts at `field`.
  static void set_value(NewBranch& branch, std::uint32_t field, model::Value value);
  /// A balanced tree over leaf(begin) to leaf(end - 1).
  NewBranch choose_among(std::size_t begin, std::size_t end,
                         const std::function<NewBranch(std::size_t)>& leaf);
  void add_list(std::size_t size, const std::function<NewBranch(std::size_t)>& leaf);

  Listing made_;
  bool with_chances_;
  std::uint32_t next_field_ = 0;
  NewBranch root_;
  exec::Meter meter_;
};

inline std::uint64_t product_of_counts(std::uint64_t a, std::uint64_t b) {
  return b != 0 && a > kernels::kManyRanks / b ? kernels::kManyRanks : a * b;
}

}  // namespace lovasz::circuit
