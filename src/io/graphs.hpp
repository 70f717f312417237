#pragma once

// Graphs and hypergraphs, as the colouring or hitting set problem that the options ask for.

#include "io/lines.hpp"
#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

model::Problem read_hmetis(Lines& lines, const ReadOptions& options);
model::Problem read_metis(Lines& lines, const ReadOptions& options);
/// Both are plain lists of numbers. Throws InputError for a text that is valid as either.
model::Problem read_metis_or_hmetis(Lines& lines, const ReadOptions& options);
/// DIMACS `p edge` if `graph`, and else PACE `p hs`.
model::Problem read_edges(Lines& lines, bool graph, const ReadOptions& options);

void write_hmetis(const model::Problem& problem, const Sink& sink);

}  // namespace lovasz::io
