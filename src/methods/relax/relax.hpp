#pragma once

#include <optional>

#include "methods/compiled/compiler.hpp"
#include "methods/rejection/rejection.hpp"

namespace lovasz::methods {

/// The steps of the method. Tests leave one out, to show that they would notice.
struct RelaxSteps {
  /// Whether the subset is drawn from by the variables' weights.
  bool weigh_proposal = true;
};

/// Chooses the subset and makes a pilot run. Gives nothing if no subset compiles and has a
/// solution. The problem must have no hidden variable.
exec::Resumable<std::optional<Candidate>> relax(const model::Problem& problem,
                                                CompilerSettings settings,
                                                const exec::Context& context,
                                                RelaxSteps steps = {});

}  // namespace lovasz::methods
