#pragma once

#include <span>
#include <vector>

#include "exec/executor.hpp"
#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::model {

/// Some components of a problem as a problem of their own.
struct Part {
  ProblemPtr problem;
  /// For each variable of the part, its number in the original problem.
  std::vector<Var> variables;
};

/// The connected components of a problem under a pinning, ordered by their least variable. Pinned
/// variables and satisfied constraints belong to no component.
class Components {
 public:
  Components(ProblemPtr problem, Pinning pins, exec::Executor& executor = exec::serial());

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const Pinning& pins() const { return pins_; }
  [[nodiscard]] std::uint32_t size() const { return variables_.size(); }
  [[nodiscard]] std::span<const Var> variables(std::uint32_t i) const { return variables_[i]; }
  [[nodiscard]] std::span<const ConstraintId> constraints(std::uint32_t i) const {
    return constraints_[i];
  }
  /// Unset variables in no component.
  [[nodiscard]] const std::vector<Var>& free() const { return free_; }

  /// Builds one problem from the listed components, in order. Variables outside the projection lose
  /// their weights. A component that is the whole problem is shared, not copied. Threads may
  /// extract different components at once.
  [[nodiscard]] Part extract(std::span<const std::uint32_t> which,
                             exec::Executor& executor = exec::serial());
  /// Like extract(), but if component `i` and a few free variables make up the whole problem, they
  /// move from free() into the part. A large formula then needs no copying or renumbering.
  [[nodiscard]] Part extract_with_free(std::uint32_t i, exec::Executor& executor);

 private:
  Part build(std::vector<Var> variables, std::span<const std::uint32_t> which,
             exec::Executor& executor);

  ProblemPtr problem_;
  Pinning pins_;
  Lists<Var> variables_;
  Lists<ConstraintId> constraints_;
  std::vector<Var> free_;
  RawArray<Var> rename_;
};

}  // namespace lovasz::model
