#pragma once

#include "io/lines.hpp"
#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Reads the subset of XCSP3 that docs/reference/formats.md lists, and refuses all else by name.
model::Problem read_xcsp3(Lines& lines, const ReadOptions& options);

}  // namespace lovasz::io
