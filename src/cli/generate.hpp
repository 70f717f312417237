#pragma once

#include "cli/arguments.hpp"

namespace lovasz::cli {

/// Writes the formula, in the format that suits its family, below a comment that repeats it.
void write_generated(const Arguments& a, std::uint64_t seed, const Sink& sink);

}  // namespace lovasz::cli
