#pragma once

#include <map>
#include <string>

#include "io/xcsp3/variables.hpp"

namespace lovasz::io::xcsp3 {

/// A constraint's element: the text of each child by name, and its own text under "".
using Parts = std::map<std::string, std::string>;

/// Both throw InputError, without a place, for what is malformed or not supported.
void require_supported(const std::string& name);
void add_constraint(const std::string& name, const Parts& parts, const Variables& variables,
                    model::Problem& problem);

}  // namespace lovasz::io::xcsp3
