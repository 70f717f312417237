#include "lovasz/version.hpp"

#include "exec/executor.hpp"
#include "kernels/target.hpp"
#include "methods/hash/xor_solver.hpp"
#include "methods/lp/program.hpp"

namespace lovasz {

BuildInfo build_info() {
  return {LOVASZ_VERSION,
          kernels::current_target(),
          exec::backend_names(),
          exec::kokkos_space(),
          !exec::refusal([] { methods::require_clp("lp"); }),
          methods::XorSolver::available()};
}

}  // namespace lovasz
