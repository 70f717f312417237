// Variables as the public API numbers them, from 1.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lovasz/options.hpp"
#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::run {

/// variable_of() and pins_of() throw InputError for a variable or value that does not exist.
model::Var variable_of(const model::Problem& problem, std::uint32_t variable);
std::vector<model::Pin> pins_of(const model::Problem& problem,
                                std::span<const Assumption> assumptions);

/// The variables that a layout draws, counted from 1.
std::vector<std::uint32_t> shown_variables(const model::Problem& problem, const Options& options);
/// The variables that the user gets of a sample, unless they are just those. Throws InputError if
/// the options choose one that is not drawn.
std::optional<std::vector<std::uint32_t>> chosen_variables(const model::Problem& problem,
                                                           const Options& options);
/// The chosen variables, or else the shown ones.
std::vector<std::uint32_t> written_variables(const model::Problem& problem, const Options& options);

/// Converts as variable_of() does, and also throws if a circuit lacks the variable, since the
/// projection hides it.
model::Var compiled_variable(const model::Problem& problem, std::uint32_t variable);
/// Returns `variables`, which must all be shown, or the written ones if none is given.
std::vector<std::uint32_t> asked_variables(const model::Problem& problem,
                                           std::span<const std::uint32_t> variables);

}  // namespace lovasz::run
