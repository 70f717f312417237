#pragma once

#include <optional>

#include "compile/compiler.hpp"
#include "sample/rejection.hpp"

namespace lovasz::sample {

/// Relax and reject: compiles a subset of the clauses whose treewidth is small, draws from its
/// solutions, and rejects on the other constraints. That is exact for any subset, since every
/// solution keeps its weight. Tries several widths, and returns the cheapest within `budget`.
std::optional<Candidate> relax(const model::ProblemPtr& problem, compile::Settings settings,
                               std::uint64_t budget, const exec::Context& context);

}  // namespace lovasz::sample
