#pragma once

#include "lemma/certified_problem.hpp"
#include "model/pinning.hpp"

namespace lovasz::methods {

/// A formula as atomic constraints, each of which forbids one partial assignment.
struct Atoms {
  /// The constraints of `last` come after all others. Throws OutOfReach.
  Atoms(const model::ProblemPtr& problem, std::span<const model::ConstraintId> last,
        const exec::Context& context);

  [[nodiscard]] std::uint32_t size() const { return nogoods.size(); }
  /// The certificate's hazard for the constraint that an atom comes from.
  [[nodiscard]] lemma::Hazard hazard(std::uint32_t atom) const {
    return certified->certificate.hazards[parents[atom]];
  }

  lemma::CertifiedProblemPtr certified;
  /// Each is sorted by variable. The atoms of a constraint are consecutive.
  model::Lists<model::Pin> nogoods;
  std::vector<model::ConstraintId> parents;
  /// The atoms on each variable, in increasing order.
  model::Lists<std::uint32_t> on;
  /// The first atom of the constraints that come last.
  std::uint32_t first_of_last = 0;
};

}  // namespace lovasz::methods
