#pragma once

#include <functional>

#include "run/factors.hpp"
#include "run/sequence.hpp"

namespace lovasz::run {

/// The layout's samples. With Options::distinct, each follows the target among the solutions that
/// are left, and `factors` is called if repeats become common. `context` must outlive the sequence.
SequencePtr samples(RowLayout layout, std::function<Factors()> factors,
                    const exec::Context& context);

}  // namespace lovasz::run
