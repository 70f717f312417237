#pragma once

#include <optional>

#include "lemma/certified_problem.hpp"
#include "methods/rejection/rejection.hpp"

namespace lovasz::methods {

/// Prepares the repair sampler, and makes a pilot run at a fixed seed. Gives nothing if that
/// abandons three samples, or one with `forbid_abandoned`.
exec::Resumable<std::optional<Candidate>> repair(lemma::CertifiedProblemPtr certified,
                                                 bool forbid_abandoned,
                                                 const exec::Context& context);

}  // namespace lovasz::methods
