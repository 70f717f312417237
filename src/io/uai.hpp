#pragma once

#include "io/lines.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Reads a MARKOV or BAYES network in the format of the UAI inference competitions.
model::Problem read_uai(Lines& lines, const ReadOptions& options);
/// Writes a MARKOV network. Throws InputError, before any output, for what that cannot hold.
void write_uai(const model::Problem& problem, const Sink& sink);

}  // namespace lovasz::io
