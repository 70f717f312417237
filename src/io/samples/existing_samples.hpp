#pragma once

#include "io/samples/sample_writer.hpp"

namespace lovasz::io {

/// Checks that a file is laid out as `writer` writes the samples from `first` up to `end`. It reads
/// the values of the first row only. Throws InputError or IoError.
ExistingSamples existing_samples(const std::string& path, const SampleWriter& writer,
                                 std::uint64_t first, std::uint64_t end, Control& control);

}  // namespace lovasz::io
