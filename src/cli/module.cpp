#include "cli/module.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "lovasz/error.hpp"

#ifdef LOVASZ_WITH_CLP
#include "methods/lp/clp.hpp"

// The linker takes this instead of the library's definition, and so leaves CLP out of the command.
void lovasz::methods::lovasz_clp_minimise(const ClpJob& job, std::vector<ClpOptimum>& found) {
  static auto* const loaded = reinterpret_cast<decltype(&lovasz_clp_minimise)>(
      cli::module_function("clp", "lovasz_clp_minimise"));
  loaded(job, found);
}
#endif

namespace lovasz::cli {

void* module_function(const std::string& module, const char* function) {
  // A run path would do this too, but CMake pads one with entries that mean the current folder.
  const auto home = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const std::string name = "lovasz-" + module + ".so";
  auto path = home / "modules" / name;
  if (!std::filesystem::exists(path)) path = (home / LOVASZ_MODULE_DIR / name).lexically_normal();
  // Open MPI's own plug-ins need its symbols to be global.
  void* const library = dlopen(path.c_str(), RTLD_LAZY | RTLD_GLOBAL);
  void* const found = library != nullptr ? dlsym(library, function) : nullptr;
  if (found != nullptr) return found;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): each thread has its own message
  throw IoError(std::string("a module that is installed with the command did not load: ") +
                dlerror());
}

}  // namespace lovasz::cli
