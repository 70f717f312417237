#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "io/samples/sample_batch.hpp"
#include "lovasz/control.hpp"
#include "lovasz/sampler.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// The problem and the test against which a file of samples is checked.
struct SampleCheck {
  const model::Problem& problem;
  /// The variables that a sample must have, in its order and counted from 1. Literals, and a table
  /// with a header, may give others too.
  std::span<const std::uint32_t> shown;
  SampleBatch::FaultFinder find_fault;
  std::function<void(const std::string&)> warn;
  /// The most memory for samples that wait to be checked.
  std::size_t batch_bytes = std::size_t{1} << 28;
};

/// Returns the number of samples. Throws InputError with the file and line of the first sample that
/// is malformed or fails the check.
std::uint64_t read_samples(const std::string& path, std::optional<SampleFormat> format,
                           const SampleCheck& check, Control& control);

}  // namespace lovasz::io
