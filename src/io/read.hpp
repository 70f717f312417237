#pragma once

#include <memory>
#include <string>

#include "io/source.hpp"
#include "lovasz/formula.hpp"
#include "model/problem.hpp"

namespace lovasz::io {

/// Reads a problem. The format comes from the options, else the content, else the file extension.
model::Problem read_problem(std::unique_ptr<Source> source, const std::string& name,
                            const ReadOptions& options, exec::Executor& executor = exec::serial());

}  // namespace lovasz::io
