#pragma once

#include <functional>

#include "run/factors.hpp"
#include "run/samples.hpp"

namespace lovasz::run {

/// The plan's samples. With Options::distinct, each follows the target among the solutions that
/// are left, and `factors` is called if repeats become common. `context` must outlive the sequence.
SequencePtr samples(SamplePlan plan, std::function<Factors()> factors,
                    const exec::Context& context);

}  // namespace lovasz::run
