#pragma once

#include "io/lines.hpp"
#include "io/nnf_header.hpp"
#include "model/nnf.hpp"

namespace lovasz::io {

/// The latest version of the header, which adds the lines of networks and states. A file that needs
/// none of them has version 1. docs/reference/formats.md describes both.
constexpr std::int64_t kNnfVersion = 2;

/// Reads d4's format, with or without our header, or c2d's. `problem` gets the variables, and no
/// constraint.
model::NnfFile read_nnf(Lines& lines, const ReadOptions& options, model::Problem& problem);
/// Reads the rest of a file in c2d's format. `sizes` is what follows `nnf` on the current line.
void read_c2d(Lines& lines, std::string_view sizes, NnfHeader& header, model::NnfFile& file);

/// The header comes from `problem`, and is left out if that is null.
void write_nnf(const model::Nnf& circuit, const model::Problem* problem, const Sink& sink);

/// Depends on the nodes, edges and literals, but not on how the text is laid out.
std::string checksum_of(const model::Nnf& circuit);

}  // namespace lovasz::io
