#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/products.hpp"
#include "methods/junction/tree.hpp"

namespace lovasz::methods::junction {

/// A variable in a loop over two tables, with the distance between its values in each.
struct Axis {
  std::size_t size;
  std::size_t a;
  std::size_t b;
};

/// Visits the assignments of some axes, of which the first changes fastest, and then starts again.
class Odometer {
 public:
  explicit Odometer(std::span<const Axis> axes, std::size_t start = 0) : axes_(axes) {
    for (std::size_t i = 0; i < axes.size(); start /= axes[i++].size) {
      values_[i] = start % axes[i].size;
      a += values_[i] * axes[i].a;
      b += values_[i] * axes[i].b;
    }
  }
  void advance() {
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      a += axes_[i].a;
      b += axes_[i].b;
      if (++values_[i] < axes_[i].size) return;
      values_[i] = 0;
      a -= axes_[i].size * axes_[i].a;
      b -= axes_[i].size * axes_[i].b;
    }
  }

  /// The places in the two tables.
  std::size_t a = 0;
  std::size_t b = 0;

 private:
  std::span<const Axis> axes_;
  std::array<std::size_t, 64> values_;
};

/// The distance between the values of `rank` in a node's table, or 0 if that lacks it.
std::size_t stride_of(const Tree& tree, NodeId node, Rank rank);

/// The loops that compute one product. The fastest variables form a block, on which a vector kernel
/// works. Each row of the result sums the blocks of some terms.
struct Loop {
  /// A block has at most so many entries, unless it is one variable.
  static constexpr std::size_t kLongestBlock = 512;

  Loop(const Tree& tree, const Tree::Node& node);

  /// The operands. Only `b` may be constant in a block.
  NodeId a;
  NodeId b;
  bool b_is_constant = false;
  std::size_t block = 1;
  /// Where an operand has only some of the block's variables: its place for each entry of a block.
  std::vector<std::uint32_t> places_in_a;
  std::vector<std::uint32_t> places_in_b;
  /// If variables of the block are summed over: lists of places in it, each as long as a row. The
  /// row is their sum.
  std::vector<std::uint32_t> places_to_add;
  /// Whether those lists only add up neighbours, as they do where a sweep sums over two values.
  bool adds_pairs = false;
  /// Whether the places in `a` only repeat each entry once, as they do where a sweep adds them.
  bool doubles_a = false;
  std::size_t row_length = 1;
  std::vector<Axis> row_axes;
  std::vector<Axis> term_axes;
  std::size_t rows = 1;
  std::size_t terms = 1;

 private:
  /// Decides how each operand is read within a block of these axes.
  void set_operands(std::vector<Axis> inner);
};

/// The blocks of one operand for some terms, spread out to a block's full length if need be.
template <class Number>
class Blocks {
 public:
  Blocks(const Number* table, std::span<const std::uint32_t> places, bool doubles, Number* scratch)
      : table_(table), places_(places), doubles_(doubles), scratch_(scratch) {
    if (!places.empty()) held_.fill(~std::size_t{0});
  }
  const Number* get(std::size_t term, std::size_t start) {
    if (places_.empty()) return table_ + start;
    Number* const block = scratch_ + term * places_.size();
    // A small operand often stays the same from one row to the next.
    if (std::exchange(held_[term], start) == start) return block;
    const Number* const from = table_ + start;
    const std::uint32_t* const places = places_.data();
    const std::size_t length = places_.size();
    if (doubles_) {
      for (std::size_t i = 0; i < length / 2; ++i) block[2 * i] = block[2 * i + 1] = from[i];
      return block;
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < length; ++i) block[i] = from[places[i]];
    return block;
  }

 private:
  const Number* table_;
  std::span<const std::uint32_t> places_;
  bool doubles_;
  Number* scratch_;
  std::array<std::size_t, kernels::Products<Number>::kMostTerms> held_;
};

template <class Arithmetic, class Number>
void add_within_block(const Loop& loop, Arithmetic arithmetic, const Number* block, Number* row) {
  const std::size_t length = loop.row_length;
  if (loop.adds_pairs) {
    for (std::size_t i = 0; i < length; ++i)
      row[i] = arithmetic.add(block[2 * i], block[2 * i + 1]);
    return;
  }
  for (std::size_t i = 0; i < length; ++i) row[i] = block[loop.places_to_add[i]];
  for (std::size_t at = length; at < loop.block; at += length) {
    const std::uint32_t* const places = &loop.places_to_add[at];
    for (std::size_t i = 0; i < length; ++i) row[i] = arithmetic.add(row[i], block[places[i]]);
  }
}

/// Computes the rows from `begin` to `end` of a product.
template <class Arithmetic, class Number>
void run_loop(const Loop& loop, const Arithmetic& arithmetic, const Number* a, const Number* b,
              Number* out, std::size_t begin, std::size_t end) {
  using Products = kernels::Products<Number>;
  const std::size_t at_once = std::min(loop.terms, Products::kMostTerms);
  const std::size_t room_for_a = at_once * loop.places_in_a.size();
  const std::size_t room_for_b = at_once * loop.places_in_b.size();
  static thread_local model::Array<Number> scratch;
  scratch.resize(std::max(scratch.size(), room_for_a + room_for_b + loop.places_to_add.size()));
  Blocks<Number> of_a(a, loop.places_in_a, loop.doubles_a, scratch.data());
  Blocks<Number> of_b(b, loop.places_in_b, false, scratch.data() + room_for_a);
  Number* const unsummed = scratch.data() + room_for_a + room_for_b;

  Products products;
  products.length = loop.block;
  products.b_is_constant = loop.b_is_constant;
  Odometer row(loop.row_axes, begin);
  Odometer term(loop.term_axes);
  for (std::size_t r = begin; r < end; ++r, row.advance()) {
    Number* const result = out + r * loop.row_length;
    for (std::size_t done = 0; done < loop.terms; done += at_once) {
      products.terms = std::min(at_once, loop.terms - done);
      products.adds = done != 0;
      for (std::size_t t = 0; t < products.terms; ++t, term.advance()) {
        products.a[t] = of_a.get(t, row.a + term.a);
        products.b[t] = of_b.get(t, row.b + term.b);
      }
      arithmetic.sum_products(products, loop.places_to_add.empty() ? result : unsummed);
    }
    if (!loop.places_to_add.empty()) add_within_block(loop, arithmetic, unsummed, result);
  }
}

}  // namespace lovasz::methods::junction
