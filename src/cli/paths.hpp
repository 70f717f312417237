#pragma once

#include <optional>
#include <string>

#include "cli/arguments.hpp"

namespace lovasz::cli {

/// Throws InputError if an output would replace an input or another output, under whatever name.
void refuse_overwriting(const Arguments& a);

/// Returns a warning if the output's file extension suggests a format other than the one written.
std::optional<std::string> extension_warning(const Arguments& a);

/// The .evid file that belongs to a model by its name, if there is one.
std::optional<std::string> evidence_beside(const std::string& model);

}  // namespace lovasz::cli
