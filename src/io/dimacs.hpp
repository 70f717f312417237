#pragma once

#include "io/chunked_text.hpp"
#include "io/lines.hpp"
#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Reads DIMACS CNF as docs/reference/formats.md describes it. Throws InputError.
model::Problem read_dimacs(Lines& lines, const ReadOptions& options, exec::Executor& executor);

/// Writes what read_dimacs() reads back as the same problem.
void write_dimacs(const model::Problem& problem, const Sink& sink);
/// Writes the multiplier, the projection, and the weights of the variables with two values.
void write_dimacs_metadata(const model::Problem& problem, ChunkedText& text);

}  // namespace lovasz::io
