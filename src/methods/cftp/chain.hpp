#pragma once

#include <memory>

#include "exec/context.hpp"
#include "kernels/lanes.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// For each variable and lane, a list of values. The lists follow a Markov chain from every
/// solution at once: they hold the value of each copy of the chain, given the same random bits.
class ValueLists : public exec::Interface {
 public:
  /// Puts every value in every list.
  virtual void reset(std::size_t words) = 0;
  /// Updates every variable. What it does to one copy of the chain depends on `streams` and on
  /// `opens_epoch`, never on the lists, and preserves the target distribution.
  virtual void sweep(kernels::Streams& streams, bool opens_epoch, exec::Meter& meter) = 0;
  /// The lanes in which some variable has several values.
  [[nodiscard]] virtual kernels::Mask undetermined() const = 0;
  /// The number of values in all the lists, beyond one each.
  [[nodiscard]] virtual std::uint64_t excess() const = 0;
  /// Writes the values of these determined lanes into the variables' fields.
  virtual void copy(const kernels::Mask& lanes, kernels::Columns fields) const = 0;
};

/// A bounding chain for one problem: prepared once, then read-only and shared.
class BoundingChain : public exec::Interface {
 public:
  /// The columns that its lists take. With 0, it is not bit-sliced: its lists are those of one
  /// sample, and stand for every lane.
  [[nodiscard]] virtual std::size_t columns() const = 0;
  /// About the work of a sweep from full lists, in columns of one word.
  [[nodiscard]] virtual double first_sweep_work() const = 0;
  /// The chain must outlive them.
  [[nodiscard]] virtual std::unique_ptr<ValueLists> lists() const = 0;
};

using ChainPtr = std::shared_ptr<const BoundingChain>;

/// The work of a bit-sliced sweep in columns of so many words, relative to full columns.
constexpr double share_of_full_work(std::size_t words) {
  return 0.4 + 0.6 * static_cast<double>(words) / kernels::kMaxWords;
}

/// For a problem from model::as_clauses_and_bounds(). At most one literal of a group can be true.
/// Each group is updated as a whole, and every other variable alone.
ChainPtr clause_chain(model::ProblemPtr problem, const model::Lists<model::Lit>& groups);

/// For a problem from model::as_colouring(), with from 3 to 2^kernels::kMostOptionBits colours.
/// Each monochromatic edge multiplies the weight of an assignment by `violation_weight`, which is
/// below 1. With `compress`, every epoch opens with a sweep that makes the neighbours' lists
/// overlap.
ChainPtr colour_chain(const model::Problem& problem, bool compress, double violation_weight = 0);

/// For any problem, a sample at a time.
ChainPtr general_chain(model::ProblemPtr problem);

}  // namespace lovasz::methods
