#include "tests/support/networks.hpp"

#include <numeric>

#include "model/rational.hpp"

namespace lovasz::testing {
namespace {

Formula::Scope random_scope(exec::Random& random, int variables, int width) {
  Formula::Scope scope;
  for (const int literal : random_clause(random, variables, width))
    scope.push_back(std::abs(literal));
  return scope;
}

std::size_t place_in(std::uint64_t pattern, std::uint32_t variable) {
  return (pattern >> (4 * (variable - 1))) & 15;
}

}  // namespace

Network Network::random(exec::Random& random, int variables, int factors) {
  Csp csp = Csp::random(random, variables);
  if (random.flip(0.3))
    csp.add_random(random, static_cast<Csp::Kind>(random.below(Csp::kBlackBox)), 3);
  Network network(csp);
  const double zeros = random.flip(0.5) ? 0 : 0.3 * random.uniform();
  for (int i = 0; i < factors; ++i)
    network.add_random(random, random_scope(random, variables, between(random, 1, 3)), zeros);
  return network;
}

Network Network::bayesian(exec::Random& random, int variables) {
  std::vector<Labels> domains;
  for (int v = 0; v < variables; ++v)
    domains.push_back(random.flip(0.5) ? Labels{0, 1} : Labels{0, 1, 2});
  Network network((Csp(domains)));
  for (int v = 0; v < variables; ++v) {
    Formula::Scope scope = v == 0 ? Formula::Scope{} : random_scope(random, v, std::min(v, 2));
    std::size_t rows = 1;
    for (const std::uint32_t parent : scope) rows *= domains[parent - 1].size();
    scope.push_back(v + 1);
    std::vector<double> table;
    for (; rows != 0; --rows) {
      std::vector<double> row(domains[v].size());
      for (double& entry : row) entry = random.flip(0.1) ? 0 : random.uniform();
      row[random.below(row.size())] += 0.5;
      const double sum = std::accumulate(row.begin(), row.end(), 0.0);
      for (const double entry : row) table.push_back(entry / sum);
    }
    network.add(scope, table);
  }
  return network;
}

void Network::add(const Formula::Scope& scope, const std::vector<double>& table) {
  formula_.add_factor(scope, table);
  factors_.emplace_back(scope, table);
}

void Network::add_random(exec::Random& random, const Formula::Scope& scope, double zeros) {
  std::size_t size = 1;
  for (const std::uint32_t v : scope) size *= csp_.domains()[v - 1].size();
  std::vector<double> table(size);
  for (double& entry : table)
    entry = random.flip(zeros) ? 0 : random.flip(0.3) ? 1 : 0.3 + 2 * random.uniform();
  add(scope, table);
}

Weights Network::solutions(const std::vector<Assumption>& assumptions) const {
  Weights found = csp_.solutions(assumptions);
  for (auto& [pattern, weight] : found) {
    for (const auto& [scope, table] : factors_) {
      std::size_t row = 0;
      for (const std::uint32_t v : scope)
        row = row * csp_.domains()[v - 1].size() + place_in(pattern, v);
      weight *= table[row];
    }
  }
  std::erase_if(found, [](const auto& item) { return item.second == 0; });
  return found;
}

::testing::AssertionResult agrees(const Count& found, const Weights& truth) {
  const double log10 = model::log10_of(total(truth));
  bool right = found.log10_lower <= log10 && log10 <= found.log10_upper;
  if (found.guarantee == "exact") {
    const mpq_class value = model::parse_rational(found.value).value();
    right = abs(value - total(truth)) <= total(truth) * 1e-12;
  }
  if (right) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "log10 is " << log10 << ", not " << found.log10;
}

::testing::AssertionResult agrees(const Marginals& found, const Weights& truth) {
  const mpq_class all = total(truth);
  const double slack = found.guarantee == "exact" ? 1e-12 : 0;
  for (const Marginal& m : found.marginals) {
    std::vector<mpq_class> masses(m.probabilities.size());
    for (const auto& [pattern, weight] : truth) masses.at(place_in(pattern, m.variable)) += weight;
    for (std::size_t a = 0; a < masses.size(); ++a) {
      const mpq_class share = masses[a] / all;
      if (m.lower[a] * (1 - slack) <= share && share <= m.upper[a] * (1 + slack)) continue;
      return ::testing::AssertionFailure() << "variable " << m.variable << " has " << share.get_d()
                                           << ", not " << m.probabilities[a];
    }
  }
  return ::testing::AssertionSuccess();
}

}  // namespace lovasz::testing
