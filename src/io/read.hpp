#pragma once

#include <memory>
#include <string>

#include "io/source.hpp"
#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Reads the format that the options name, or else the content shows, or else the name's ending.
model::Problem read_problem(std::unique_ptr<Source> source, const std::string& name,
                            const ReadOptions& options);

}  // namespace lovasz::io
