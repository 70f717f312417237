#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lovasz/control.hpp"
#include "lovasz/sampler.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Takes one sample as a value or kUnset for each variable. Returns its fault, if it has one.
using FaultFinder = std::function<std::optional<std::string>(model::Values)>;

/// The problem and the test against which a file of samples is checked.
struct SampleCheck {
  const model::Problem& problem;
  /// The variables that a sample must have, in its order and counted from 1. Literals, and a table
  /// with a header, may give others too.
  std::span<const std::uint32_t> shown;
  FaultFinder find_fault;
  std::function<void(const std::string&)> warn;

  /// Stores `label` for `variable` (from 1). Throws InputError if its domain has no such label.
  void assign(std::vector<model::Value>& values, std::uint32_t variable, std::int64_t label) const;
  /// Throws InputError if the sample has a fault. read_samples() adds the file and line.
  void verify(model::Values values) const;
};

/// Returns the number of samples. Throws InputError with the file and line of the first sample that
/// is malformed or fails the check.
std::uint64_t read_samples(const std::string& path, std::optional<SampleFormat> format,
                           const SampleCheck& check, Control& control);

}  // namespace lovasz::io
