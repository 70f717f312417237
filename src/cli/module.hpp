#pragma once

// MPI and CLP bring a dozen shared libraries, and loading them would double the time of a small
// run. So the code that calls each is a module, which the command loads when it is first needed.

#include <string>

namespace lovasz::cli {

/// Loads lovasz-`module`.so, and finds a function in it. Throws IoError.
void* module_function(const std::string& module, const char* function);

}  // namespace lovasz::cli
