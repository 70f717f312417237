#pragma once

#include "methods/common/frequencies.hpp"

namespace lovasz::methods {

/// Whether so many variables are asked for that whole samples cost less than draws of each alone.
bool takes_whole_samples(const model::Problem& problem, std::size_t variables);

/// Draws all of `variables` at once, from whole samples. The arguments must outlive the drawing.
DrawSource draws_from_samples(std::string name, SampleSource& source, const model::Problem& problem,
                              std::span<const model::Var> variables, const Goal& goal,
                              const exec::Context& context);

/// Derives a seed from `use`, so that different uses of a sampler get independent samples.
std::uint64_t seed_for(const Goal& goal, std::uint64_t use, const exec::Context& context);

}  // namespace lovasz::methods
