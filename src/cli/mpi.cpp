#include "cli/mpi.hpp"

#include "cli/module.hpp"
#include "lovasz/error.hpp"

namespace lovasz::cli {

bool has_mpi() {
#ifdef LOVASZ_WITH_MPI
  return true;
#else
  return false;
#endif
}

std::shared_ptr<Job> join_job() {
  if (!has_mpi()) throw InputError("this build has no MPI; install Open MPI and configure again");
  auto* const start =
      reinterpret_cast<decltype(&lovasz_new_mpi_job)>(module_function("mpi", "lovasz_new_mpi_job"));
  return std::shared_ptr<Job>(start());
}

}  // namespace lovasz::cli
