#pragma once

#include <string>

#include "methods/common/block_sampler.hpp"
#include "methods/recursive/setting.hpp"

namespace lovasz::methods {

/// What the workers of the recursive sampler read. It must outlive them.
struct RecursiveJob {
  const model::Problem& problem;
  const lemma::Conflicts& conflicts;
  const Setting& setting;
  const std::string& name;
  /// The most work for one sample.
  std::uint64_t budget;
  /// Whether a sample that passes a limit is drawn again. Otherwise that is an error.
  bool redraws;
};

/// It finishes rows, one at a time.
std::unique_ptr<Worker> row_worker(const RecursiveJob& job, const exec::Context& context);
/// It fills columns, a word at a time. least_theta_of_fair_bits() must be positive.
std::unique_ptr<Worker> sliced_worker(const RecursiveJob& job, const exec::Context& context);

}  // namespace lovasz::methods
