#pragma once

#include <optional>
#include <vector>

#include "methods/simulate/trials.hpp"

namespace lovasz::methods {

/// The way from clauses to groups of checks. Its steps are repeated once clauses are added.
struct Layout {
  cnf::Cnf cnf;
  cnf::LiteralWeights weights;
  /// See make_groups() in trials.hpp.
  bool witnesses = false;
  bool weigh_gates = true;
  std::vector<bool> likely;

  cnf::Gates gates;
  std::optional<GateModel> model;
  std::uint32_t solved_inputs = 0;
  std::vector<TrialGroup> groups;

  exec::Resumable<> find_gates(const Control& control);
  exec::Resumable<> make_groups(const Control& control);
};

/// Adds clauses that the formula implies, so that trials are accepted more often or rejected more
/// cheaply, and lays it out again. Returns whether there is a solution. `budget` is for one call of
/// the solver.
exec::Resumable<bool> add_implied_clauses(Layout& layout, std::uint64_t budget,
                                          const Control& control);

}  // namespace lovasz::methods
