#pragma once

#include <functional>

#include "run/factors.hpp"
#include "run/samples.hpp"

namespace lovasz::run {

/// log10 of the total weight of the solutions that have these values.
using Weigh = std::function<double(const std::vector<Assumption>&)>;

/// The plan's samples. With Options::distinct, each follows the target among the solutions that
/// are left, and `factors` is called if repeats become common. For a network those give only the
/// solutions, and `weigh` their weights. `context` must outlive the sequence.
SequencePtr samples(SamplePlan plan, std::function<Factors()> factors, const exec::Context& context,
                    Weigh weigh = {});

}  // namespace lovasz::run
