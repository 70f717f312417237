// Netlists as clauses, small enough for brute force.
#pragma once

#include "tests/support/oracle.hpp"

namespace lovasz::testing {

/// Each adds a variable that equals the gate's value, and returns it. Operands are literals.
int add_and(Spec& spec, int a, int b);
int add_xor(Spec& spec, int a, int b);
int add_choice(Spec& spec, int select, int yes, int no);

/// Random gates on the first `inputs` variables, and a few clauses on top.
Spec random_netlist(exec::Random& random, int inputs, int gates);
/// Shows 1 to 3. If 1 is true, only a search finds whether the hidden variables have a solution.
Spec with_hidden_search();

}  // namespace lovasz::testing
