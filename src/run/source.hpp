#pragma once

#include "methods/common/estimator.hpp"

namespace lovasz::run {

/// Prepares samplers as `sample` does, for the methods of `count` and `marginals` that need them.
methods::Sources sample_sources(const exec::Context& context);

}  // namespace lovasz::run
