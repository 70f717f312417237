#pragma once

#include "exec/context.hpp"
#include "lovasz/inference.hpp"
#include "methods/common/evidence.hpp"

namespace lovasz {

/// Gives the library access to the private parts of a Compiled.
struct CompiledAccess {
  static const Options& options(const Compiled& compiled);
  /// The context's assumptions add to the circuit's own. Throws OutOfReach.
  static methods::EvidenceSolverPtr evidence_solver(const Compiled& compiled,
                                                    const methods::EvidenceQuery& query,
                                                    const exec::Context& context);
};

}  // namespace lovasz
