#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kernels/evaluate.hpp"
#include "lemma/certified_problem.hpp"
#include "methods/common/block_sampler.hpp"
#include "model/components.hpp"

namespace lovasz::plan {

/// Which components a part is made of. A part is what one method is prepared for.
enum class Bundle : std::uint8_t {
  /// One component.
  kNone,
  /// Small components of clauses, each of which a draw often satisfies.
  kEasy,
  /// Components of a few bits each.
  kTiny,
  /// Components of any kind, for a method that takes any number of them at no extra cost.
  kAny,
};

/// Work that goes on for whichever method awaits it. If it was stopped, it starts again.
class SharedSearch {
 public:
  /// `start` is called if the work has to begin. An OutOfReach that it throws only ends it.
  exec::Resumable<>& get(const std::function<exec::Resumable<>()>& start);

 private:
  exec::Resumable<> run(exec::Resumable<> work);

  std::optional<exec::Resumable<>> work_;
  bool stopped_ = false;
};

/// What is known of one part. Each costly fact is computed on first use, and is kept for the
/// methods that ask later. One thread at a time may use a profile.
class Profile {
 public:
  /// `components` are those that the part holds, out of the formula's `total`.
  Profile(model::Part part, std::vector<std::uint32_t> components, std::uint32_t total,
          Bundle bundle, exec::Executor& executor = exec::serial());

  const model::Part part;
  const std::vector<std::uint32_t> components;
  const Bundle bundle;
  const std::uint64_t literals;
  /// For an easy bundle, where each component ends.
  std::vector<kernels::Extent> extents;
  /// The width of the compiler's tree decomposition, once it has one.
  std::optional<std::uint32_t> width;

  [[nodiscard]] const model::Problem& problem() const { return *part.problem; }
  /// "component 3 of 7 (12 variables, 30 constraints)"
  [[nodiscard]] std::string describe() const;
  /// The work of drawing independent values and checking them once, for each sample.
  [[nodiscard]] double work_per_draw() const;
  [[nodiscard]] bool is_small() const;
  /// Whether some variable's weights are all 0, or too far apart for floating point.
  bool has_extreme_weights();

  /// How many constraints independent values violate on average; a black box counts with its
  /// bound. Nothing if that is costly to find out.
  std::optional<double> expected_violations();
  /// Whether that is known, and is at most so many for each variable.
  bool violates_at_most(double per_variable) {
    return expected_violations() && *expected_violations_ <= per_variable * problem().variables;
  }

  /// Once this is done, certificate() is null only if the part has none. The search goes on for
  /// whichever method awaits it.
  exec::Resumable<>& certificate_search(const exec::Context& context);
  [[nodiscard]] const lemma::CertifiedProblemPtr& certificate() const { return certificate_; }
  /// A guess from the neighbours of a few variables. The part must have a certificate.
  [[nodiscard]] bool has_high_treewidth() const;

  /// Once these are done, the sampler is there if its pilot run ended.
  exec::Resumable<>& prs_pilot(const exec::Context& context);
  exec::Resumable<>& cftp_pilot(const exec::Context& context);
  [[nodiscard]] const std::optional<methods::Candidate>& prs() const { return prs_; }
  [[nodiscard]] const std::optional<methods::Candidate>& cftp() const { return cftp_; }
  /// Whether the check in prs_pilot() has shown the part to be extremal.
  [[nodiscard]] bool is_extremal() const { return extremal_; }

 private:
  exec::Resumable<> find_certificate(exec::Context context);
  exec::Resumable<> prepare_prs(exec::Context context);
  exec::Resumable<> prepare_cftp(exec::Context context);
  [[nodiscard]] std::uint64_t pilot_budget(const char* method, double fixed,
                                           const exec::Context& context) const;

  std::uint32_t total_components_;
  exec::Executor& executor_;
  std::optional<bool> extreme_weights_;
  bool violations_known_ = false;
  std::optional<double> expected_violations_;
  lemma::CertifiedProblemPtr certificate_;
  bool extremal_ = false;
  std::optional<methods::Candidate> prs_;
  std::optional<methods::Candidate> cftp_;
  SharedSearch certificate_search_;
  SharedSearch prs_pilot_;
  SharedSearch cftp_pilot_;
};

}  // namespace lovasz::plan
