#pragma once

#include <memory>
#include <span>
#include <vector>

#include "methods/junction/arithmetic.hpp"
#include "methods/junction/loop.hpp"

namespace lovasz::methods::junction {

/// A tree that is ready to run.
struct Program {
  Program(std::shared_ptr<const Tables> given, Tree planned);

  std::shared_ptr<const Tables> tables;
  Tree tree;
  /// In the order of the tree's levels.
  std::vector<Loop> loops;
};

/// Thrown for Doubles if the entries of a table lie too far apart.
struct OutOfRange {};

/// The memory for runs of a program, in one of the kinds of number of arithmetic.hpp.
template <class Arithmetic>
class Evaluator {
 public:
  using Number = typename Arithmetic::Number;

  /// `program` must outlive this.
  explicit Evaluator(const Program& program);

  /// Fills in the leaves of a slice, apart from those of evidence.
  void load(std::uint64_t slice, Arithmetic arithmetic = {});
  /// Computes all products. The leaves stay as they are.
  void run(exec::Executor& executor, Control* progress = nullptr);

  /// The entries of a table count in units of 2^exponent().
  [[nodiscard]] std::span<Number> table(NodeId id) {
    return {&memory_[tree_.nodes[id].offset], static_cast<std::size_t>(tree_.nodes[id].size)};
  }
  [[nodiscard]] std::int64_t exponent(NodeId id) const { return scales_[id].exponent; }

 private:
  /// For Doubles: the positive entries lie between 2^low and 2^high.
  struct Scale {
    std::int64_t exponent = 0;
    int low = 0;
    int high = 0;
  };

  void load_table(NodeId id, const Table& source, std::span<const Value> slice);
  void load_weights(NodeId id, Var v, std::span<const Value> slice);
  void multiply(NodeId id, const Loop& loop, exec::Executor& executor);
  /// Measures a table of doubles, and centres its entries on 1 if they are far from it.
  void rescale(NodeId id, exec::Executor& executor);

  const Program& program_;
  const Tree& tree_;
  Arithmetic arithmetic_;
  model::RawArray<Number> memory_;
  std::vector<Scale> scales_;
};

extern template class Evaluator<Doubles>;
extern template class Evaluator<ScaledDoubles>;
extern template class Evaluator<Residues>;

/// An entry of a table, with the table's power of two.
inline ScaledDouble widened(double entry, std::int64_t exponent) {
  return ScaledDouble(entry).times_two_to(exponent);
}
inline ScaledDouble widened(ScaledDouble entry, std::int64_t /*exponent*/) {
  return entry;
}

}  // namespace lovasz::methods::junction
