// The evidence files of the UAI competitions. A set is its number of variables, and then each
// variable and its value, all from 0. The new form has one set, and the old form starts with their
// number.
#pragma once

#include <string_view>
#include <vector>

#include "io/lines.hpp"
#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

struct UaiEvidence {
  std::uint64_t line = 0;
  std::vector<model::Pin> pins;
};

/// Whether a file with this start and name is such a file, rather than a table.
bool is_uai_evidence(std::string_view head, std::string_view name);

/// Throws InputError.
std::vector<UaiEvidence> read_uai_evidence(Lines& lines, const model::Problem& problem);

}  // namespace lovasz::io
