#pragma once

#include <memory>
#include <vector>

#include "circuit/evaluation.hpp"
#include "circuit/float_evaluation.hpp"
#include "kernels/descend.hpp"
#include "kernels/fields.hpp"
#include "methods/common/block_sampler.hpp"
#include "model/measure.hpp"

namespace lovasz::methods {

/// A distribution that is drawn in all lanes at once, with no retry.
class Proposal : public exec::Interface {
 public:
  [[nodiscard]] virtual std::size_t columns() const = 0;
  /// Returns the work done.
  virtual std::size_t draw(kernels::Streams& streams, kernels::Columns columns,
                           kernels::DescentScratch& scratch) const = 0;
  /// Draws from the block's own streams.
  virtual std::size_t fill(const Block& block, kernels::DescentScratch& scratch) const {
    kernels::Streams streams = block.streams();
    return draw(streams, block.columns, scratch);
  }
  /// As those of BlockSampler, for fill().
  [[nodiscard]] virtual bool splits_blocks() const { return false; }
  [[nodiscard]] virtual bool takes_any_width() const { return false; }
};

using ProposalPtr = std::shared_ptr<const Proposal>;

/// Appends the splits that draw from `domain`, and returns the field. `splits` must not be empty.
kernels::Field add_field(const model::Domain& domain, std::vector<kernels::Split>& splits);

/// Independent variables, each by its weights.
class Product final : public Proposal {
 public:
  Product(const model::Measure& measure, std::uint32_t variables);
  Product(const circuit::ValueWeights& weights, std::span<const model::Var> variables);

  [[nodiscard]] std::size_t columns() const override { return columns_; }
  std::size_t draw(kernels::Streams& streams, kernels::Columns columns,
                   kernels::DescentScratch& scratch) const override;
  std::size_t fill(const Block& block, kernels::DescentScratch& scratch) const override;
  [[nodiscard]] bool splits_blocks() const override { return fields_.empty(); }
  /// A biased flip takes random bits until all lanes are decided.
  [[nodiscard]] bool takes_any_width() const override { return fields_.empty() && bias_.empty(); }
  /// The bias of each variable, if all have two values. It is null if every one is fair.
  [[nodiscard]] const kernels::Threshold* bias() const {
    return bias_.empty() ? nullptr : bias_.data();
  }

 private:
  void add(kernels::Field field);

  std::size_t columns_ = 0;
  std::size_t work_ = 0;
  std::vector<kernels::Threshold> bias_;
  /// Empty if every variable has two values.
  std::vector<kernels::Field> fields_;
  std::vector<kernels::Split> splits_;
};

/// The solutions of a compiled formula. Its count must be positive.
ProposalPtr circuit_proposal(const circuit::Evaluation& evaluation);
ProposalPtr circuit_proposal(const circuit::FloatEvaluation& evaluation);

struct CountedProposal {
  /// Null if the count is 0.
  ProposalPtr proposal;
  /// It may be rounded.
  mpq_class count;
};

/// Evaluates the circuit in integers if those are short, and otherwise in floating point. The
/// arguments are those of circuit::Evaluation.
CountedProposal circuit_proposal(const circuit::Compilation& circuit,
                                 std::span<const model::Pin> assumed, const Control& control,
                                 bool weighted = true);

/// The method that accepts every draw. Its work is reported as `counter`.
BlockSamplerPtr without_rejection(ProposalPtr proposal, const char* counter);

inline BlockSamplerPtr circuit_sampler(ProposalPtr proposal) {
  return without_rejection(std::move(proposal), "compiled.descent_work");
}

/// The work of one lane, in a block at a fixed seed.
double work_per_draw(const Proposal& proposal);

}  // namespace lovasz::methods
