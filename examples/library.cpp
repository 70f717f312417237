// Prepares a formula once, and draws from it again and again.

#include <cstdint>
#include <iostream>
#include <vector>

#include "lovasz/lovasz.hpp"

int main() {
  try {
    lovasz::Formula formula;  // or lovasz::Formula::read("examples/car.cnf")
    formula.add_clause({1, 2});
    formula.add_clause({-2, 3, 4});

    lovasz::Options options;
    options.seed = 1;
    lovasz::Sampler sampler(formula, options);
    std::vector<std::int32_t> values(sampler.variables().size());
    for (int i = 0; i < 3; ++i) {
      sampler.draw(1, values);
      for (const std::int32_t value : values) std::cout << value;
      std::cout << '\n';
    }

    const lovasz::Compiled compiled(formula);
    std::cout << compiled.count().value << " solutions, " << compiled.count({{2, 1}, {3, 0}}).value
              << " of them with 2 and not 3\n";
  } catch (const lovasz::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
