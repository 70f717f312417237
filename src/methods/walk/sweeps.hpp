#pragma once

#include <vector>

#include "cnf/gates.hpp"
#include "cnf/literal_weights.hpp"
#include "exec/random.hpp"
#include "kernels/flip.hpp"

namespace lovasz::methods {

/// A Markov chain on a formula's solutions that preserves the target distribution. A sweep tries to
/// flip each input, and some pairs of inputs that share a clause, and the gates follow.
class Sweeps {
 public:
  Sweeps(const cnf::Cnf& cnf, const cnf::Gates& gates, const cnf::LiteralWeights& weights);

  [[nodiscard]] kernels::FlipScratch scratch() const { return kernels::FlipScratch(ends_.size()); }
  /// `columns` must hold a solution in each of `lanes`. `random` chooses the pairs.
  void sweep(kernels::Columns columns, const kernels::Mask& lanes, kernels::Streams& streams,
             exec::Random& random, kernels::FlipScratch& scratch, exec::Meter& meter) const;

 private:
  void add_item(const cnf::Cnf& cnf, std::span<const std::uint32_t> clauses, model::Var struck);
  void find_neighbours(const cnf::Cnf& cnf);

  std::vector<model::Var> inputs_;
  // See kernels::FlipNetlist.
  std::vector<model::Var> gates_;
  std::vector<std::uint32_t> ends_{0};
  model::Lists<model::Lit> lists_;
  model::Lists<std::uint32_t> readers_;
  std::vector<kernels::Threshold> allowed_;
  /// The inputs of each clause that has two or more.
  model::Lists<model::Var> neighbours_;
};

}  // namespace lovasz::methods
