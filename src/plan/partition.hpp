#pragma once

#include <memory>
#include <vector>

#include "plan/registry.hpp"

namespace lovasz::plan {

using Profiles = std::vector<std::unique_ptr<Profile>>;

/// Sorts all components into parts: bundles of those that a method takes in bulk, and a part for
/// each of the others.
Profiles partition(model::Components& components, Question question, const exec::Context& context);

/// The listed components as one part.
std::unique_ptr<Profile> join(model::Components& components, std::vector<std::uint32_t> which,
                              Bundle bundle, exec::Executor& executor);

}  // namespace lovasz::plan
