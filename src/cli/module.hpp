#pragma once

// MPI and CLP bring a dozen shared libraries, and loading them would double the time of a small
// run. So the code that calls each is a module, which the command loads when it is first needed.

#include <string>

namespace lovasz::cli {

/// Finds a function in lovasz-`module`.so, from the build folder or the installation that holds
/// the command. Throws IoError.
void* module_function(const std::string& module, const char* function);

}  // namespace lovasz::cli
