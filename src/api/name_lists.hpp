#pragma once

// The lists that Names reads. Both functions throw InputError.

#include <cstdint>
#include <string_view>
#include <vector>

#include "api/name_index.hpp"
#include "lovasz/names.hpp"

namespace lovasz {

std::vector<std::uint32_t> read_variable_list(const NameIndex& index, std::string_view list);
Conditions read_condition_list(const NameIndex& index, std::string_view list);

}  // namespace lovasz
