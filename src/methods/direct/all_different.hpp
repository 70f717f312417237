#pragma once

#include "methods/direct/direct.hpp"

namespace lovasz::methods {

/// Null unless the problem's constraint is an all-different, and each variable's values weigh the
/// same.
LonePtr all_different(const model::Problem& problem, LoneNeeds needs);

}  // namespace lovasz::methods
