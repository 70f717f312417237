#include "methods/hash/xor_solver.hpp"

#ifdef LOVASZ_WITH_CRYPTOMINISAT

#include <cryptominisat5/cryptominisat.h>

#include <numeric>
#include <utility>

namespace lovasz::methods {
namespace {

/// CryptoMiniSat 5.11.22 renamed this call, and its headers have no version number to test.
template <class Solver>
void set_sampling_variables(Solver& solver, std::vector<std::uint32_t>& variables) {
  if constexpr (requires { solver.set_sampl_vars(variables); }) {
    solver.set_sampl_vars(variables);
  } else {
    solver.set_sampling_vars(&variables);
  }
}

}  // namespace

struct XorSolver::Impl {
  /// Older versions of the solver keep a pointer to this.
  std::vector<std::uint32_t> support;
  CMSat::SATSolver solver;
  std::vector<CMSat::Lit> clause;
  bool simplified = false;
};

bool XorSolver::available() {
  return true;
}

XorSolver::XorSolver(std::uint32_t variables, std::uint32_t support)
    : impl_(std::make_unique<Impl>()) {
  CMSat::SATSolver& solver = impl_->solver;
  solver.set_up_for_scalmc();
  solver.set_allow_otf_gauss();
  solver.set_no_simplify_at_startup();
  solver.set_simplify(false);
  solver.new_vars(variables);
  impl_->support.resize(support);
  std::iota(impl_->support.begin(), impl_->support.end(), 0);
  set_sampling_variables(solver, impl_->support);
}

void XorSolver::add(std::span<const model::Lit> clause) {
  impl_->clause.clear();
  for (const model::Lit lit : clause) impl_->clause.emplace_back(lit.var(), !lit.positive());
  impl_->solver.add_clause(impl_->clause);
}

void XorSolver::add_xor(const std::vector<model::Var>& variables, bool odd) {
  impl_->solver.add_xor_clause(variables, odd);
}

cnf::Sat::Answer XorSolver::search(exec::Meter& meter) {
  // Only another thread could interrupt a call, so the calls are kept short.
  constexpr std::uint64_t kConflicts = 5000;
  constexpr std::uint64_t kWorkPerConflict = 8000;
  constexpr std::uint64_t kWorkPerVariable = 100;
  constexpr std::uint64_t kWorkToSimplifyVariable = 30'000;
  CMSat::SATSolver& solver = impl_->solver;
  const std::uint64_t before = solver.get_sum_conflicts();
  // Simplifying finds the formula's own XORs, but it takes longer than an easy cell does.
  constexpr std::uint64_t kConflictsBeforeSimplifying = 1000;
  const bool early = before < kConflictsBeforeSimplifying;
  if (!early && !std::exchange(impl_->simplified, true)) {
    solver.set_simplify(true);
    solver.simplify();
    meter.spend(kWorkToSimplifyVariable * solver.nVars());
  }
  solver.set_max_confl(early ? kConflictsBeforeSimplifying - before : kConflicts);
  const CMSat::lbool status = solver.solve();
  meter.spend(kWorkPerConflict * (solver.get_sum_conflicts() - before + 1) +
              kWorkPerVariable * solver.nVars());
  if (status == CMSat::l_True) return cnf::Sat::Answer::kYes;
  return status == CMSat::l_False ? cnf::Sat::Answer::kNo : cnf::Sat::Answer::kUnknown;
}

bool XorSolver::value(model::Var v) const {
  return impl_->solver.get_model()[v] == CMSat::l_True;
}

XorSolver::~XorSolver() = default;

}  // namespace lovasz::methods

#else

#include "lovasz/error.hpp"

namespace lovasz::methods {

struct XorSolver::Impl {};

bool XorSolver::available() {
  return false;
}

XorSolver::XorSolver(std::uint32_t /*variables*/, std::uint32_t /*support*/) {
  throw OutOfReach("hash needs CryptoMiniSat, which this build lacks; install it and build again");
}

// No object exists to call these on.
XorSolver::~XorSolver() = default;
void XorSolver::add(std::span<const model::Lit> /*clause*/) {}
void XorSolver::add_xor(const std::vector<model::Var>& /*variables*/, bool /*odd*/) {}
cnf::Sat::Answer XorSolver::search(exec::Meter& /*meter*/) {
  return cnf::Sat::Answer::kUnknown;
}
bool XorSolver::value(model::Var /*v*/) const {
  return false;
}

}  // namespace lovasz::methods

#endif
