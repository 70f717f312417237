#pragma once

#include <span>
#include <vector>

#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::model {

/// Some components of a problem as a problem of their own.
struct Part {
  ProblemPtr problem;
  /// The original of each of the part's variables.
  std::vector<Var> variables;
};

/// The connected components of what a pinning leaves of a problem, by their least variable.
class Components {
 public:
  Components(ProblemPtr problem, Pinning pins);

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const Pinning& pins() const { return pins_; }
  [[nodiscard]] std::uint32_t size() const { return variables_.size(); }
  [[nodiscard]] std::span<const Var> variables(std::uint32_t i) const { return variables_[i]; }
  [[nodiscard]] std::span<const ConstraintId> constraints(std::uint32_t i) const {
    return constraints_[i];
  }
  /// Unset variables in no component.
  [[nodiscard]] const std::vector<Var>& free() const { return free_; }

  /// The listed components, one after another. Hidden variables lose their weights.
  /// A component that is the whole problem is shared, not copied.
  [[nodiscard]] Part extract(std::span<const std::uint32_t> which);
  /// As extract(), but one component that holds most variables takes the free ones along. That
  /// spares a large formula its copy, and its samples a renumbering, for the sake of a few.
  [[nodiscard]] Part extract_with_free(std::uint32_t i);

 private:
  Part build(std::vector<Var> variables, std::span<const std::uint32_t> which);

  ProblemPtr problem_;
  Pinning pins_;
  Lists<Var> variables_;
  Lists<ConstraintId> constraints_;
  std::vector<Var> free_;
  std::vector<Var> rename_;
};

}  // namespace lovasz::model
