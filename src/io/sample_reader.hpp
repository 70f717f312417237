#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "lovasz/control.hpp"
#include "lovasz/sampler.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Takes one sample as a value or kUnset for each variable, and says what is wrong with it.
using SampleJudge = std::function<std::optional<std::string>(model::Values)>;

/// Reads samples of the variables `shown`, counted from 1. A line of literals may give others
/// too. Throws InputError with the place of the first sample that is malformed or judged wrong.
/// Returns the number of samples.
std::uint64_t read_samples(const std::string& path, std::optional<SampleFormat> format,
                           const model::Problem& problem, std::span<const std::uint32_t> shown,
                           Control& control, const SampleJudge& judge);

}  // namespace lovasz::io
