#pragma once

#include <functional>
#include <span>

#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::model {

/// A constraint without a short list of forbidden tuples is tried on at most this many.
constexpr double kMostTuplesTried = 1 << 20;

/// Lists partial assignments whose completions are exactly those that violate the constraint.
/// Throws OutOfReach past kMostTuplesTried.
void for_each_nogood(const Problem& problem, ConstraintId c,
                     const std::function<void(std::span<const Pin>)>& emit);

}  // namespace lovasz::model
