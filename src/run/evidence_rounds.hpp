#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "exec/context.hpp"
#include "io/evidence.hpp"

namespace lovasz::run {

/// One pass over the sets of evidence, in batches that depend on neither the threads nor the team.
struct EvidencePass {
  /// What a task may keep its result in. It serves one task after another.
  struct Buffers {
    model::RawArray<double> numbers;
    std::string bytes;
  };

  /// What progress reports call it. It must be a string literal.
  const char* phase;
  std::size_t sets_in_a_batch;
  /// Whether a batch needs all the threads for itself.
  bool one_at_a_time;
  /// Runs on any thread of one member.
  std::function<std::string_view(const io::EvidenceBatch&, Buffers&)> produce;
  /// Gets those bytes on the first member, in order.
  std::function<void(const io::EvidenceBatch&, std::string_view)> deliver;
};

/// Every member of the team reads all the sets, a round of batches at a time, and produces its
/// share of each round.
void run_pass(const EvidencePass& pass, io::EvidenceSets& sets, const exec::Context& context);

}  // namespace lovasz::run
