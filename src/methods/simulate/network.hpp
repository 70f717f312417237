#pragma once

#include "methods/common/attempt.hpp"

namespace lovasz::methods {

/// `simulate` on a part that has factors.
exec::Resumable<Outcome> simulate_network(Attempt& attempt);

}  // namespace lovasz::methods
