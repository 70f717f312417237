#include "tests/support/netlists.hpp"

namespace lovasz::testing {

int add_and(Spec& spec, int a, int b) {
  const int out = ++spec.variables;
  spec.clauses.insert(spec.clauses.end(), {{-out, a}, {-out, b}, {out, -a, -b}});
  return out;
}

int add_xor(Spec& spec, int a, int b) {
  return add_choice(spec, a, -b, b);
}

int add_choice(Spec& spec, int select, int yes, int no) {
  const int out = ++spec.variables;
  spec.clauses.insert(
      spec.clauses.end(),
      {{-select, -yes, out}, {-select, yes, -out}, {select, -no, out}, {select, no, -out}});
  return out;
}

Spec random_netlist(exec::Random& random, int inputs, int gates) {
  Spec spec{inputs};
  for (int i = 0; i < gates; ++i) {
    const std::vector<int> in = random_clause(random, spec.variables, 3);
    const int kind = between(random, 0, 2);
    if (kind == 0) add_and(spec, in[0], in[1]);
    if (kind == 1) add_xor(spec, in[0], in[1]);
    if (kind == 2) add_choice(spec, in[0], in[1], in[2]);
  }
  for (int i = between(random, 1, 4); i > 0; --i)
    spec.clauses.push_back(random_clause(random, spec.variables, between(random, 1, 3)));
  return spec;
}

Spec with_hidden_search() {
  Spec spec{9, {{1, 2, 3}}};
  spec.projection = {1, 2, 3};
  // Of the values of 4 to 9, only one in which 4 is true is left, and it needs 2 or 3.
  constexpr int kLeft = 0b101011;
  for (int values = 0; values < 64; ++values) {
    std::vector<int>& clause = spec.clauses.emplace_back(1, -1);
    for (int bit = 0; bit < 6; ++bit)
      clause.push_back((values >> bit & 1) != 0 ? -4 - bit : 4 + bit);
    if (values == kLeft) clause.insert(clause.end(), {2, 3});
  }
  return spec;
}

}  // namespace lovasz::testing
