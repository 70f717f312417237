// The rows that go into an EvidenceSolver, and those that come out.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "lovasz/options.hpp"
#include "methods/common/evidence.hpp"
#include "model/pinning.hpp"

namespace lovasz::run {

/// A set of evidence on the observed variables, as the public calls take it.
std::vector<Assumption> assumptions_of(const model::Problem& problem,
                                       std::span<const model::Var> observed,
                                       std::span<const model::Value> set);

/// The numbers in a row of the answer.
std::size_t row_length(const model::Problem& problem, const methods::EvidenceQuery& query);
/// Fills in the row of an impossible set.
void mark_impossible(std::span<double> row);
/// How many sets make a batch that is worth a task, and whose rows stay in the cache.
std::size_t sets_in_a_batch(const methods::EvidenceSolver& solver, std::size_t observed,
                            std::size_t row_length);

using MakeEvidenceSolver = std::function<methods::EvidenceSolverPtr(const methods::EvidenceQuery&)>;
/// A solver that adds the pins to every set. `make` is asked for one that observes them too.
methods::EvidenceSolverPtr with_pins(const model::Problem& problem, methods::EvidenceQuery query,
                                     const std::vector<model::Pin>& pins,
                                     const MakeEvidenceSolver& make);

/// The lines of a CSV file, in the shortest digits that read back the same, with NaN as an empty
/// cell. The view is into `room`.
std::string_view rows_as_csv(std::span<const double> rows, std::size_t row_length,
                             std::string& room);

}  // namespace lovasz::run
