#pragma once

#include <cstdint>
#include <vector>

#include "exec/random.hpp"
#include "lemma/incremental_certificate.hpp"

namespace lovasz::methods {

enum class CountOutcome : std::uint8_t { kSatisfied, kViolated, kNoSolution, kTooLarge };

/// The fallback where no certificate holds. Draws the unset variables of `c` from the solutions of
/// the live formula, by exact counts of their components, and appends them to `out`.
CountOutcome draw_by_counting(const model::Problem& problem, const lemma::Conflicts& conflicts,
                              lemma::IncrementalCertificate& certificate, model::ConstraintId c,
                              exec::Meter& meter, exec::Random& random,
                              std::vector<model::Pin>& out);

}  // namespace lovasz::methods
