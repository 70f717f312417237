#pragma once

// One trial of PPSZ. Numbers refer to Li and Scheder, "Impatient PPSZ: A Faster Algorithm for CSP".

#include <functional>
#include <vector>

#include "exec/random.hpp"
#include "methods/ppsz/plausible.hpp"

namespace lovasz::methods {

struct Placement {
  /// The variables in ascending order of pi.
  std::vector<model::Var> order;
  /// Eligibility for impatient assignment (Definition 4). Without it, Algorithm 2 is Algorithm 1.
  std::vector<bool> eligible;
};

Placement draw_placement(std::uint32_t variables, double theta, exec::Random& random);

/// Picks one of a variable's plausible values, of which there is one at least.
using Chooser = std::function<model::Value(model::Var)>;

/// One run from a fresh state; returns whether it ends in a solution. With `rule_of_one` (the
/// paper's section 1.2), a variable with one plausible value is set at once, and not in its turn.
bool ppsz_trial(PlausibleValues& state, const Placement& placement, bool rule_of_one,
                const Chooser& choose);

/// Draws uniformly from the plausible values of `v`, which must have at least one.
model::Value draw_plausible(const PlausibleValues& state, model::Var v, exec::Random& random);

}  // namespace lovasz::methods
