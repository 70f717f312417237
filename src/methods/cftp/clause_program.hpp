#pragma once

#include "kernels/bound_clauses.hpp"
#include "methods/cftp/chain.hpp"

namespace lovasz::methods {

/// The arrays behind a kernels::ClauseSweep.
struct ClauseProgram {
  model::Array<std::uint32_t> words;
  std::vector<kernels::Batch> batches;
  model::Lists<std::uint32_t> members;
  model::Lists<std::uint32_t> neighbours;
  std::vector<kernels::Threshold> bias;
  std::vector<kernels::Site> groups;
  std::vector<kernels::Split> splits{1};
  model::Lists<std::uint32_t> at_least;
  bool prefetch = false;
  /// Of one sweep in full columns.
  double work = 0;

  /// `problem` is the one that it was written for.
  [[nodiscard]] kernels::ClauseSweep sites(const model::Problem& problem) const;
};

/// For a problem from model::as_clauses_and_bounds().
ClauseProgram write_program(const model::Problem& problem, const model::Lists<model::Lit>& groups);

}  // namespace lovasz::methods
