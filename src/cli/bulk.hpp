// The option --evidence, and the jobs of many sets.
#pragma once

#include <optional>
#include <string>

#include "cli/arguments.hpp"
#include "cli/results.hpp"
#include "cli/sample_output.hpp"

namespace lovasz::cli {

/// Returns the sets if the command is to give rows for each, and then settles their format. The one
/// set of a .evid file joins the assumptions instead. Throws InputError.
std::optional<Evidence> resolve_evidence(Arguments& a, const Formula& formula);

/// `sample`, `count` or `marginals` under each set. Its arguments must outlive it.
class BulkJob {
 public:
  BulkJob(const Arguments& a, const Formula& formula, Evidence sets);

  [[nodiscard]] SampleOutput::Rows rows();
  [[nodiscard]] bool is_exact() const;
  [[nodiscard]] std::string summary() const;
  [[nodiscard]] std::string json(const Status& status, double read_seconds) const;

 private:
  const Arguments& a_;
  const Formula& formula_;
  /// One of these is set.
  std::unique_ptr<BulkInference> inference_;
  std::unique_ptr<BulkSampler> sampler_;
};

}  // namespace lovasz::cli
