#pragma once

#include <cstdint>

#include "compile/compiler.hpp"
#include "exec/context.hpp"

namespace lovasz::plan {

/// The work that the compiler may spend on one component, before effort: about a minute.
constexpr double kCompileBudget = 1.6e10;

compile::Settings compile_settings(const Options& options);

/// Compiles, or throws OutOfReach with the reason and `advice`.
compile::CompilationPtr compile_whole(const model::ProblemPtr& problem, compile::Settings settings,
                                      const exec::Context& context, const char* advice);

/// "a component of 12 variables and 30 constraints"
std::string describe(const model::Problem& component);

}  // namespace lovasz::plan
