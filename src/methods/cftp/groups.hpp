#pragma once

#include "model/problem.hpp"

namespace lovasz::methods {

/// Sets of three or more literals, of which the clauses of two literals let at most one be true.
/// The search is greedy, and its work is at most kGroupWorkPerLiteral for each literal.
model::Lists<model::Lit> at_most_one_groups(const model::Problem& problem);

constexpr std::uint64_t kGroupWorkPerLiteral = 100;

}  // namespace lovasz::methods
