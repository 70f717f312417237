#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "exec/context.hpp"
#include "lemma/certified_problem.hpp"
#include "lovasz/error.hpp"
#include "methods/common/block_sampler.hpp"
#include "methods/common/interval.hpp"
#include "model/row.hpp"

namespace lovasz::methods {

struct Goal {
  /// The largest width allowed for an interval. For a count it is measured in natural logarithms.
  double width = 0;
  /// The allowed probability that any of the intervals misses its true value.
  double delta = 0;
  /// If set, a deterministic method goes exactly this deep, whatever the width.
  std::optional<std::uint32_t> depth;
  std::uint64_t budget = 0;
  /// Keeps the random streams of a formula's parts apart.
  std::uint64_t part = 0;
  /// Whether other methods are waiting, so that it pays to keep the steps short.
  bool takes_turns = false;
};

/// The narrowest intervals found so far. They stay valid when an estimator throws.
struct Bounds {
  /// For a count: the logarithm of the probability that independent values are a solution.
  Interval log{-kInfinity, 0};
  /// For marginals: a box for each variable that was asked for, and from draws their frequencies.
  model::Lists<Interval> boxes;
  std::vector<double> frequencies;
  exec::Counters counters;
  std::optional<exec::Fallback> fallback;
};

/// A method that is prepared for one part of a formula. Each function narrows the bounds until
/// they meet the goal, or throws OutOfReach. One that the method does not offer is empty.
struct Estimator {
  std::function<exec::Resumable<>(const Goal&, Bounds&)> count;
  /// The caller initialises the bounds with a box of [0, 1] for each variable.
  std::function<exec::Resumable<>(std::span<const model::Var>, const Goal&, Bounds&)> marginals;
  /// If set, these do the work, and are reported in place of the method's own name.
  std::vector<std::string> methods;
};

/// A formula's sampler, as the methods that consume whole samples see it.
class SampleSource : public exec::Interface {
 public:
  using Visitor = std::function<void(std::span<const model::Row>)>;
  /// Gets the variables' fields, end to end, and the lanes that hold samples.
  using ColumnVisitor = std::function<void(kernels::Columns, const kernels::Mask&)>;

  /// Passes this process's share of samples `first` to `first + count` to the callback, from many
  /// threads. Returns how many attempts were abandoned.
  virtual std::uint64_t scan(std::uint64_t seed, std::uint64_t first, std::uint64_t count,
                             const Visitor& visit) = 0;
  /// Whether the samples are whole before they are transposed. Then scan_columns() passes the same
  /// samples as scan(), a block at a time.
  [[nodiscard]] virtual bool has_columns() const = 0;
  virtual std::uint64_t scan_columns(std::uint64_t seed, std::uint64_t first, std::uint64_t count,
                                     const ColumnVisitor& visit) = 0;
  [[nodiscard]] virtual double work_per_sample() const = 0;
  /// Whether the samples depend on the Monte Carlo oracle, whose answers may be wrong.
  [[nodiscard]] virtual bool biased() const = 0;
  [[nodiscard]] virtual std::vector<std::string> methods() const = 0;
};

/// The ways to get a SampleSource. Running samplers is the job of src/run, which provides these.
struct Sources {
  /// Prepares a sampler as `sample --method NAME` does. Throws OutOfReach.
  std::function<std::unique_ptr<SampleSource>(const model::ProblemPtr&, const std::string& name)>
      by_name;
  /// Runs a sampler that is prepared already.
  std::function<std::unique_ptr<SampleSource>(const model::ProblemPtr&, BlockSamplerPtr)>
      from_sampler;
};

/// Marginals from whole samples. The method `name` is reported unless the source names its own.
Estimator whole_sample_estimator(const std::string& name, const model::ProblemPtr& problem,
                                 const std::shared_ptr<SampleSource>& source,
                                 const exec::Context& context);

}  // namespace lovasz::methods
