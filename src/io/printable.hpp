#pragma once

#include <string>
#include <string_view>

namespace lovasz::io {

/// A name as one cell of a CSV file, on one line, which a spreadsheet takes as text.
std::string csv_field(std::string_view name);

}  // namespace lovasz::io
