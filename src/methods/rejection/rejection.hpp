#pragma once

#include <vector>

#include "exec/resumable.hpp"
#include "kernels/evaluate.hpp"
#include "methods/common/proposal.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

constexpr std::uint64_t kPilotSolutions = 8;

/// Draws from `proposal` until the constraints of `tests` hold. It is prepared once a pilot run at
/// a fixed seed has found kPilotSolutions, which may be never.
exec::Resumable<Candidate> rejection(ProposalPtr proposal, model::ProblemPtr tests,
                                     const exec::Context& context);
/// Rejection from independent values.
exec::Resumable<Candidate> rejection(model::ProblemPtr problem, const exec::Context& context);

/// Rejection on many small components of clauses at once. None may have a low acceptance rate.
BlockSamplerPtr batch_rejection(model::ProblemPtr problem, std::vector<kernels::Extent> components);

}  // namespace lovasz::methods
