#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "exec/context.hpp"
#include "exec/resumable.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

using Assignment = std::vector<model::Value>;

struct SearchResult {
  /// Empty if the search gave up, or if the problem has no solution.
  std::optional<Assignment> solution;
  bool refuted = false;
  std::uint64_t trials = 0;
  std::uint64_t successes = 0;
  std::uint64_t resamplings = 0;
};

// `part` keeps the random streams of different components apart. No method looks at weights.

/// Resamples the variables of a violated constraint until no constraint is violated.
exec::Resumable<SearchResult> moser_tardos(const model::Problem& problem, std::uint64_t part,
                                           const exec::Context& context);

/// Runs CaDiCaL on the compiler's encoding, which can also refute the problem.
exec::Resumable<SearchResult> cdcl(const model::Problem& problem, const exec::Context& context);

/// Runs trials of PPSZ or Impatient PPSZ in parallel, and returns the first success by index.
SearchResult ppsz(const model::Problem& problem, bool impatient, std::uint64_t part,
                  std::uint64_t budget, const exec::Context& context);

}  // namespace lovasz::methods
