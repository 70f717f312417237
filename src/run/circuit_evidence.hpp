#pragma once

#include <span>

#include "circuit/nnf/import.hpp"
#include "exec/context.hpp"
#include "lovasz/formula.hpp"
#include "methods/common/evidence.hpp"
#include "run/compiled_formula.hpp"

namespace lovasz::run {

/// Answers from a circuit, under the ranges and the options' assumptions. It compiles the problem,
/// unless `saved` is given. Throws OutOfReach, or InputError for a negative weight.
methods::EvidenceSolverPtr circuit_evidence(model::ProblemPtr problem,
                                            const circuit::Imported* saved,
                                            std::span<const ValueRange> ranges,
                                            const methods::EvidenceQuery& query,
                                            const exec::Context& context);
/// The same for a formula that is compiled already. It ignores the options' assumptions.
methods::EvidenceSolverPtr circuit_evidence(const CompiledFormula& compiled,
                                            const Overrides& overrides,
                                            const methods::EvidenceQuery& query,
                                            const exec::Context& context);

}  // namespace lovasz::run
