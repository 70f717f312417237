#pragma once

#include "io/lines.hpp"
#include "io/samples/sample_reader.hpp"

namespace lovasz::io {

/// As read_samples(), for literals, values, a table with a header, or a SAT solver's output.
std::uint64_t read_text_samples(Lines& lines, std::optional<SampleFormat> format,
                                const SampleCheck& check, SampleBatch& batch);

}  // namespace lovasz::io
