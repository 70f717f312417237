#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "exec/context.hpp"
#include "model/components.hpp"
#include "plan/partition.hpp"
#include "run/variables.hpp"

namespace lovasz::run {

/// A formula without its unused variables if it has very many, so that a header alone takes no
/// memory. Otherwise it is the formula itself.
struct Compact {
  /// The variables of `named`, which count from 1, are kept.
  Compact(const model::ProblemPtr& whole, Options given, std::span<const std::uint32_t> named = {});
  /// The new number of a variable that was kept. Both count from 1.
  [[nodiscard]] std::uint32_t renumbered(std::uint32_t variable) const;

  model::ProblemPtr problem;
  /// With the assumptions renumbered.
  Options options;
  /// The original of each variable, if any was left out.
  std::optional<std::vector<model::Var>> originals;
};

/// Applies the assumptions and unit propagation, and splits the rest. Nothing if that refutes the
/// problem. With `positive`, a variable whose other values all weigh 0 is fixed too.
std::optional<model::Components> reduce(const model::ProblemPtr& problem, bool positive,
                                        const exec::Context& context);

/// Throws Unsatisfiable, in words that suit the problem and the options.
[[noreturn]] void no_solution(const model::Problem& problem, bool assumptions);

/// Runs prepare(i) for each of `parts`: small ones side by side, and then each large one with all
/// the threads. Of those that throw, the smallest part's exception is passed on. Without a `phase`,
/// the run's progress stays as it is.
void prepare_each(const plan::Profiles& parts, const exec::Context& context, const char* phase,
                  const std::function<void(std::size_t)>& prepare);

}  // namespace lovasz::run
