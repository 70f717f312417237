#pragma once

#include "run/factors.hpp"
#include "run/sequence.hpp"

namespace lovasz::run {

/// Every solution of positive weight once. `context` must outlive the sequence.
SequencePtr enumeration(const Factors& factors, const exec::Context& context);
/// The same, but empty if `factors` throws Unsatisfiable.
SequencePtr enumeration(model::ProblemPtr problem, const std::function<Factors()>& factors,
                        const exec::Context& context);
/// The same for a formula that is still to be planned for. The listing may start by a SAT solver,
/// and go on from a circuit.
SequencePtr enumeration(const model::ProblemPtr& problem, const exec::Context& context);
/// The same rows in random order, each drawn by its weight among those that are left. No part
/// may be `searched`. The rows must be drawn in order, each once, and by one thread.
SequencePtr weighted_order(const Factors& factors, exec::Random random,
                           const exec::Context& context);

}  // namespace lovasz::run
