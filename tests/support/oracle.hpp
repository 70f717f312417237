#pragma once

// Brute force, sharing no code with the library.

#include <gmpxx.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "exec/random.hpp"
#include "lovasz/lovasz.hpp"
#include "model/problem.hpp"

namespace lovasz::testing {

/// Patterns of the shown variables, the first in bit 0, with their weights.
using Weights = std::map<std::uint64_t, mpq_class>;

struct Spec {
  int variables = 0;
  std::vector<std::vector<int>> clauses;
  std::vector<std::vector<int>> xors;
  std::map<int, std::array<mpq_class, 2>> weights;
  /// Increasing.
  std::optional<std::vector<std::uint32_t>> projection;

  [[nodiscard]] Formula formula() const;
  [[nodiscard]] model::ProblemPtr problem() const;
  [[nodiscard]] std::vector<std::uint32_t> shown() const;
  [[nodiscard]] bool holds(std::uint64_t assignment) const;
  /// Every projected solution, those of weight 0 too.
  [[nodiscard]] Weights solutions(const std::vector<Assumption>& assumptions = {}) const;
};

mpq_class total(const Weights& weights);
/// The probability that the shown variable at `position` is true.
mpq_class marginal(const Weights& weights, std::size_t position);

inline int between(exec::Random& random, int least, int most) {
  return least + static_cast<int>(random.below(static_cast<std::uint64_t>(most - least) + 1));
}
std::vector<int> random_clause(exec::Random& random, int variables, int width);
Spec random_cnf(exec::Random& random, int variables, int clauses, int least_width, int most_width);
/// Gates, equivalences, clauses, XORs, weights and a projection, each present or not.
Spec random_mix(exec::Random& random, int variables);

/// The formula of docs/theory/repair.md: four clauses in a chain.
Spec chain_of_four();
/// Clauses that overlap and conflict, and still have a certificate.
Spec tangle();

/// Text with ` | ` for each line break.
Formula parse(std::string text, const ReadOptions& options = {});
Options seeded(const std::string& method = "auto", std::uint64_t seed = 1);

}  // namespace lovasz::testing
