#pragma once

#include "methods/compiled/compiler.hpp"

namespace lovasz::methods {

/// As compile_circuit(), for a lowered network. Where that is narrow enough, it is compiled by
/// variable elimination, which takes far less time for a node than the search does.
exec::Resumable<circuit::CompilationPtr> compile_network(model::ProblemPtr problem,
                                                         CompilerSettings settings,
                                                         const exec::Context& context);

}  // namespace lovasz::methods
