#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "exec/context.hpp"
#include "io/samples/sample_batch.hpp"

namespace lovasz::run {

/// A bit for each sample of a group.
struct SampleSet {
  static constexpr std::size_t kWords = io::SampleBatch::kGroup / 64;
  std::array<std::uint64_t, kWords> words{};

  [[nodiscard]] bool has(std::size_t i) const { return ((words[i / 64] >> (i % 64)) & 1) != 0; }
  [[nodiscard]] bool any() const {
    std::uint64_t all = 0;
    for (const std::uint64_t word : words) all |= word;
    return all != 0;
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
  [[nodiscard]] SampleSet unset(model::Var v) const;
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
