#pragma once

#include <cstdint>
#include <vector>

#include "exec/context.hpp"
#include "io/samples/sample_batch.hpp"

namespace lovasz::run {

/// A bit for each sample of a group.
struct SampleSet {
  /// Every processor has vectors of this size.
  using Half = std::uint64_t __attribute__((vector_size(io::SampleBatch::kGroup / 16)));
  Half low{};
  Half high{};

  [[nodiscard]] bool has(std::size_t i) const {
    return (((i < 128 ? low : high)[i / 64 % 2] >> (i % 64)) & 1) != 0;
  }
  [[nodiscard]] bool any() const {
    const Half both = low | high;
    return (both[0] | both[1]) != 0;
  }
};

/// Checks the clauses and XOR lines of a Boolean formula on a group of samples at once.
///
/// Variables that the samples lack get values by unit propagation and by guessing. A sample passes
/// only if the whole assignment then satisfies everything, so a bad guess costs time alone.
class ClauseScreen {
 public:
  static constexpr std::size_t kBytesPerVariable = 2 * sizeof(SampleSet);

  /// A sample must have the `required` literals.
  ClauseScreen(const model::Problem& problem, std::vector<model::Lit> required, exec::Meter& meter);

  /// Of the batch's group that starts at row `first`, the samples that it cannot pass.
  SampleSet doubtful(const io::SampleBatch& batch, std::size_t first);

 private:
  void load(const io::SampleBatch& batch, std::size_t first);
  void complete();
  void make_true(model::Lit lit, const SampleSet& samples);
  void force_last_literal(model::ConstraintId clause);
  void propagate();

  const model::Problem& problem_;
  std::vector<model::Lit> required_;
  exec::Meter& meter_;
  /// Each XOR line, and whether it asks for an odd number of true variables.
  std::vector<std::pair<std::span<const model::Lit>, bool>> parities_;
  /// By literal code: the samples in which it is true.
  std::vector<SampleSet> true_in_;
  /// By literal code: its clauses. It is made once a sample lacks a variable.
  std::optional<model::Lists<model::ConstraintId>> occurrences_;
  std::vector<model::Lit> queue_;
  std::vector<bool> queued_;
};

}  // namespace lovasz::run
