#include "cnf/sat.hpp"

#include <algorithm>
#include <cadical.hpp>
#include <exception>
#include <limits>
#include <mutex>

#include "lovasz/error.hpp"

namespace lovasz::cnf {
namespace {

constexpr std::uint64_t kWorkPerConflict = 4000;
constexpr std::uint64_t kWorkPerLiteral = 4;

/// CaDiCaL's constructor writes to static tables.
std::unique_ptr<CaDiCaL::Solver> make_solver() {
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  return std::make_unique<CaDiCaL::Solver>();
}

/// CaDiCaL 3 has replaced reserve(), and older versions have no macro that tells them apart.
void declare_variables(auto& solver, int count) {
  if constexpr (requires { solver.declare_more_variables(count); }) {
    // Factoring would add variables of the solver's own.
    solver.set("factor", 0);
    solver.declare_more_variables(count);
  } else {
    solver.reserve(count);
  }
}

/// Before CaDiCaL 1.5, such a clause needs a new variable, the selector, which is assumed.
void add_for_one_call(auto& solver, std::span<const model::Lit> clause, int& selector) {
  if constexpr (requires { solver.constrain(0); }) {
    for (const model::Lit lit : clause) solver.constrain(lit.dimacs());
    solver.constrain(0);
  } else {
    if (selector != 0) {
      solver.add(-selector);
      solver.add(0);
    }
    selector = solver.vars() + 1;
    for (const model::Lit lit : clause) solver.add(lit.dimacs());
    solver.add(-selector);
    solver.add(0);
    solver.assume(selector);
  }
}

}  // namespace

struct Sat::Impl final : CaDiCaL::Terminator, CaDiCaL::Learner {
  explicit Impl(const Control& watched) : control(watched) {}

  bool terminate() override {
    try {
      control.check();
    } catch (const Stopped&) {
      stopped = std::current_exception();
    }
    return stopped != nullptr;
  }
  // Listening to learned clauses is the one way to count conflicts.
  bool learning(int /*size*/) override {
    ++conflicts;
    return false;
  }
  void learn(int /*literal*/) override {}

  const Control& control;
  std::unique_ptr<CaDiCaL::Solver> solver = make_solver();
  std::exception_ptr stopped;
  std::uint64_t conflicts = 0;
  std::uint64_t size = 0;
  int selector = 0;
  std::uint64_t work_per_conflict = kWorkPerConflict;
};

Sat::Sat(std::uint32_t variables, const Control& control, bool first_phase)
    : impl_(std::make_unique<Impl>(control)) {
  CaDiCaL::Solver& solver = *impl_->solver;
  solver.set("quiet", 1);
  // Most calls are short and incremental, where these cost more than they save.
  solver.set("lucky", 0);
  solver.set("profile", 0);
  solver.set("phase", first_phase ? 1 : 0);
  solver.connect_terminator(impl_.get());
  solver.connect_learner(impl_.get());
  declare_variables(solver, static_cast<int>(variables));
  impl_->size = variables;
}

Sat::~Sat() = default;

void Sat::add(std::span<const model::Lit> clause) {
  for (const model::Lit lit : clause) impl_->solver->add(lit.dimacs());
  impl_->solver->add(0);
  impl_->size += clause.size();
}

Sat::Answer Sat::solve(std::span<const model::Lit> assumed, std::uint64_t budget,
                       exec::Meter& meter) {
  constexpr int kSatisfiable = 10;
  constexpr int kUnsatisfiable = 20;
  constexpr std::uint64_t kMostConflicts = std::numeric_limits<int>::max();
  CaDiCaL::Solver& solver = *impl_->solver;
  for (const model::Lit lit : assumed) solver.assume(lit.dimacs());
  solver.limit("conflicts",
               static_cast<int>(std::min(budget / impl_->work_per_conflict + 1, kMostConflicts)));
  impl_->conflicts = 0;
  const int status = solver.solve();
  if (impl_->stopped) std::rethrow_exception(impl_->stopped);
  meter.spend(kWorkPerConflict + impl_->work_per_conflict * impl_->conflicts +
              (status == kUnsatisfiable ? 0 : kWorkPerLiteral * impl_->size));
  if (status == kSatisfiable) return Answer::kYes;
  return status == kUnsatisfiable ? Answer::kNo : Answer::kUnknown;
}

exec::Resumable<bool> Sat::satisfiable(std::span<const model::Lit> assumed, exec::Meter& meter,
                                       std::span<const model::Lit> also) {
  const auto ask = [&](std::uint64_t work) {
    if (!also.empty()) add_for_one_call(*impl_->solver, also, impl_->selector);
    return solve(assumed, work, meter);
  };
  // The solver keeps its learned clauses between calls, but each call restarts its search. So the
  // calls grow longer, and the first, which settles most formulas, is paid for afterwards.
  std::uint64_t budget = 1'000'000;
  Answer answer = ask(budget);
  co_yield meter.unpaid();
  while (answer == Answer::kUnknown) {
    budget = std::min(2 * budget, std::uint64_t{1} << 32);
    co_yield budget;
    answer = ask(budget);
  }
  meter.unpaid();
  co_return answer == Answer::kYes;
}

bool Sat::holds(model::Lit lit) const {
  return (impl_->solver->val(static_cast<int>(lit.var() + 1)) > 0) == lit.positive();
}

bool Sat::implied(model::Lit lit) const {
  return impl_->solver->fixed(lit.dimacs()) > 0;
}

bool Sat::failed(model::Lit assumed) const {
  return impl_->solver->failed(assumed.dimacs());
}

void Sat::prefer(model::Lit lit) {
  impl_->solver->phase(lit.dimacs());
}

void Sat::count_conflicts_by_size() {
  impl_->work_per_conflict = std::max(kWorkPerConflict, impl_->size / 2);
}

void Sat::count_conflicts_like(const Sat& other) {
  impl_->work_per_conflict = other.impl_->work_per_conflict;
}

}  // namespace lovasz::cnf
