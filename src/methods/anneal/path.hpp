#pragma once

#include "methods/common/estimator.hpp"
#include "methods/common/sliced.hpp"

namespace lovasz::methods {

/// Distributions that multiply an assignment's weight by theta for each soft constraint that it
/// violates. Z(theta) is their total weight, and Z(0) / Z(1) gives the count.
///
/// Usually the soft constraints are those of the problem. But if no variable has both signs, one
/// solution is known. Then the problem's constraints can stay hard, with a soft one for each
/// variable to have its value in that solution. That path is shorter if draws violate many.
class AnnealingPath {
 public:
  /// For each number of violated soft constraints, how many samples had it.
  struct Histogram {
    std::vector<std::uint64_t> counts;
    std::uint64_t abandoned = 0;
  };

  AnnealingPath(model::ProblemPtr problem, std::vector<std::string> samplers,
                const Sources& sources, exec::Context context);

  /// A weight close to theta * exp(-step), chosen so that its draws need few random bits.
  [[nodiscard]] mpq_class weight_below(const mpq_class& theta, double step) const;
  /// Throws OutOfReach if no exact sampler reaches the distribution.
  std::unique_ptr<SampleSource> sampler(const mpq_class& theta);
  /// Of this process's share of the samples.
  [[nodiscard]] Histogram draw(SampleSource& source, std::uint64_t seed,
                               std::uint64_t samples) const;
  /// The work of counting one sample's violations.
  [[nodiscard]] double counting_work(const SampleSource& source) const;
  /// The logarithm of the probability that independent values are a solution, from log Z(0) / Z(1).
  [[nodiscard]] Interval log_probability(Interval log_ratio) const;
  [[nodiscard]] std::uint64_t literals() const { return problem_->literals(); }

 private:
  [[nodiscard]] bool counts_in_columns(const SampleSource& source) const {
    return source.has_columns() && soft_.unscanned().empty();
  }
  /// The chains of `cftp` need the problem in a form of their own, and allow shorter paths.
  [[nodiscard]] bool uses_chains() const { return samplers_.front() == "cftp"; }
  std::unique_ptr<SampleSource> sampler_of_colourings(const mpq_class& theta);

  /// The methods that have not yet failed on a step, in the order in which they are tried.
  std::vector<std::string> samplers_;
  model::ProblemPtr problem_;
  /// The known solution as a clause for each variable, or null on the usual path.
  model::ProblemPtr solution_;
  SlicedConstraints soft_;
  Sources sources_;
  exec::Context context_;
};

}  // namespace lovasz::methods
