#pragma once

#include "io/lines.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Reads a Bayesian network in the Bayesian Interchange Format.
model::Problem read_bif(Lines& lines, const ReadOptions& options);

}  // namespace lovasz::io
