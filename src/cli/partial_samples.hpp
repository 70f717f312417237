#pragma once

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/sample_output.hpp"

namespace lovasz::cli {

/// Keeps the complete samples of a run that has ended early, and prints how to continue it, if it
/// has any or was `stopped`. Returns their number.
std::uint64_t keep_partial_samples(const Arguments& a, SampleOutput& samples, Output& output,
                                   Console& console, bool stopped);

/// The same for the rows of many sets of evidence, with no advice.
std::uint64_t keep_partial_rows(SampleOutput& rows, Output& output, Console& console);

}  // namespace lovasz::cli
