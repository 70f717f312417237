#pragma once

#include "exec/resumable.hpp"
#include "methods/cftp/chain.hpp"

namespace lovasz::methods {

struct PilotLimits {
  static constexpr std::uint64_t kNone = ~std::uint64_t{0};

  /// The work that a run gets before it can be judged to have stalled.
  std::uint64_t patience = 0;
  std::uint64_t most_sweeps = kNone;
};

struct PilotRun {
  enum class End : std::uint8_t { kCoalesced, kStalled, kOutOfSweeps };

  End end = End::kCoalesced;
  /// The lists as the run left them.
  std::unique_ptr<ValueLists> lists;
  /// If it coalesced: the sweeps that most blocks need, and their work. Without bit-slicing, those
  /// of a sample.
  std::uint64_t sweeps = 0;
  double work = 0;
};

/// Runs the chain forwards at a fixed seed. That takes as long to coalesce as a run from the past
/// does, in distribution, and needs no restart. The arguments must outlive the work.
exec::Resumable<PilotRun> run_pilot(const BoundingChain& chain, PilotLimits limits,
                                    const Control& control);

}  // namespace lovasz::methods
