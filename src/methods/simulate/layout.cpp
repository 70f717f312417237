#include "methods/simulate/layout.hpp"

namespace lovasz::methods {

exec::Resumable<> Layout::find_gates(const Control& control) {
  exec::Meter meter(control);
  gates = co_await cnf::find_gates(cnf, meter);
}

exec::Resumable<> Layout::make_groups(const Control& control) {
  constexpr std::uint64_t kWorkPerLiteral = 30;
  co_yield kWorkPerLiteral* cnf.literals();
  for (std::size_t i = 0; !weigh_gates && i < gates.gates.size(); ++i)
    weights.unequal.erase(gates.gates[i]);
  GateModel& made = model.emplace(cnf, gates, weights);
  solved_inputs = co_await solve_for_inputs(made, control);
  co_yield kWorkPerLiteral* cnf.literals();
  groups = methods::make_groups(made, cnf, gates, likely, witnesses);
}

}  // namespace lovasz::methods
