#include "tests/support/truth.hpp"

#include <cmath>

namespace lovasz::testing {

Truth::Truth(Formula given, const Weights& solutions, int bits, std::vector<Assumption> assumed)
    : formula(std::move(given)), assumptions(std::move(assumed)), count(total(solutions)) {
  for (std::uint32_t v = 1; v <= formula.variables(); ++v)
    shares.emplace_back(formula.values(v).size());
  for (const auto& [pattern, weight] : solutions) {
    for (std::size_t v = 0; v < shares.size(); ++v) {
      shares[v][(pattern >> (v * bits)) & ((1U << bits) - 1)] += weight;
    }
  }
  for (auto& of_variable : shares) {
    for (mpq_class& share : of_variable) share /= count == 0 ? 1 : count;
  }
}

Truth Truth::random(exec::Random& random, int kind) {
  if (kind % 4 < 2) {
    Spec spec = random_cnf(random, between(random, 8, 11), between(random, 3, 6), 4, 6);
    if (kind % 4 == 0) return Truth(spec);
    spec.weights = {{1, {2, 3}}, {2, {mpq_class(1, 3), mpq_class(1, 4)}}, {5, {kind % 3, 2}}};
    return Truth(spec, {{7, between(random, 0, 1)}});
  }
  const bool colouring = kind % 4 == 2;
  std::vector<Labels> domains(7, Labels{0, 1, 2});
  if (!colouring)
    domains = {{0, 1}, {0, 1}, {0, 1, 2, 3}, {0, 1}, {0, 1, 2}, {0, 1}, {0, 1}, {0, 1, 2}};
  Csp csp(domains);
  for (int edges = between(random, 2, 3); edges > 0; --edges) {
    Formula::Scope scope;
    for (const int literal :
         random_clause(random, static_cast<int>(domains.size()), between(random, 4, 5))) {
      scope.push_back(std::abs(literal));
    }
    constexpr std::array kOthers{Csp::kForbidden, Csp::kLinear, Csp::kNotAllEqual};
    csp.add(random, colouring ? Csp::kNotAllEqual : kOthers[random.below(3)], scope, true);
  }
  return {csp.formula(), csp.solutions(), 4};
}

Options Truth::options(const std::string& method, std::uint64_t seed) const {
  Options options = seeded(method, seed);
  options.assumptions = assumptions;
  options.backend = "serial";
  return options;
}

bool Truth::inside(const Count& found) const {
  if (found.guarantee == "exact") return mpq_class(found.value) == count;
  const long double truth =
      std::log10(static_cast<long double>(count.get_num().get_d()) / count.get_den().get_d());
  return found.log10_lower <= truth && truth <= found.log10_upper;
}

bool Truth::inside(const Marginals& found) const {
  return std::ranges::all_of(found.marginals, [&](const Marginal& m) {
    bool holds = m.lower.size() == shares[m.variable - 1].size();
    for (std::size_t a = 0; a < m.lower.size() && holds; ++a) {
      const mpq_class& truth = shares[m.variable - 1][a];
      holds = found.guarantee == "exact" ? mpq_class(m.fractions[a]) == truth
                                         : m.lower[a] <= truth && truth <= m.upper[a];
    }
    return holds;
  });
}

Spec chain_of_three() {
  return {19, {{1, 2, 3, 4, 5, 6, 7}, {-7, 8, 9, 10, 11, 12, 13}, {13, 14, 15, 16, 17, 18, 19}}};
}

double widest(const Count& count) {
  return (count.log10_upper - count.log10_lower) * std::log(10.0);
}

double widest(const Marginals& marginals) {
  double most = 0;
  for (const Marginal& m : marginals.marginals) {
    for (std::size_t a = 0; a < m.lower.size(); ++a) most = std::max(most, m.upper[a] - m.lower[a]);
  }
  return most;
}

}  // namespace lovasz::testing
