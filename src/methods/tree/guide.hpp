// The main counting algorithm: section 3.1 of He, Wang and Yin, "Deterministic Counting Lovász
// Local Lemma beyond Linear Programming".
#pragma once

#include "methods/tree/uniformity.hpp"

namespace lovasz::methods {

/// Bounds the marginal of a variable, given the first `count` values of a guiding assignment.
using Approximator = std::function<Box(std::span<const model::Pin> guide, std::size_t count,
                                       model::Var, TreeBudget&)>;

/// Builds an estimator whose count telescopes over marginals along a guiding assignment.
Estimator guided_estimator(const std::string& name,
                           const std::shared_ptr<const LocalUniformity>& uniformity,
                           const Approximator& approximate, const exec::Context& context);

}  // namespace lovasz::methods
