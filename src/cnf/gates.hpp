#pragma once

#include <cstdint>
#include <vector>

#include "cnf/cnf.hpp"

namespace lovasz::cnf {

/// A formula read as a netlist, a network of gates. A gate is a variable that its clauses force,
/// whatever the values of the inputs and the earlier gates. So the inputs fix every gate in a
/// solution. All shown variables are inputs or gates, and no hidden variable is an input. Clauses
/// go by their numbers.
struct Gates {
  std::vector<Var> inputs;
  std::vector<Var> gates;
  /// A gate is true if and only if it is the only true literal of one of these clauses.
  model::Lists<std::uint32_t> definitions;
  /// The clauses over inputs and gates that the definitions may violate. Those of one list have the
  /// same last variable.
  model::Lists<std::uint32_t> checks;
  /// The clauses with a hidden variable that is not a gate.
  std::vector<std::uint32_t> residual;
};

/// Looks for an order with few inputs. It prefers as inputs the variables of the role kKept. No
/// gate is defined by more than `most_clauses`, unless it is an AND or an OR.
exec::Resumable<Gates> find_gates(const Cnf& cnf, exec::Meter& meter,
                                  std::size_t most_clauses = 4096);

}  // namespace lovasz::cnf
