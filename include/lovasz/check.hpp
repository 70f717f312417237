#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "lovasz/formula.hpp"
#include "lovasz/options.hpp"
#include "lovasz/sampler.hpp"

namespace lovasz {

/// Verifies the samples in a file ("-" is standard input), and returns how many there are.
/// Throws InputError, naming the first line that is not a solution. It honours the options'
/// assumptions and `all_variables`. Every format but packed is recognised if none is given.
std::uint64_t check(const Formula& formula, const std::string& path, const Options& options = {},
                    std::optional<SampleFormat> format = {});

}  // namespace lovasz
