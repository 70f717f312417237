#include "cnf/literal_weights.hpp"

#include <cmath>

#include "model/rational.hpp"

namespace lovasz::cnf {

LiteralWeights::LiteralWeights(const model::Problem& problem, const ValueLiterals& values) {
  std::map<model::Value, double> uniform_by_size;
  for (model::Var v = 0; v < problem.variables; ++v) {
    const model::Domain& domain = problem.measure.of(v);
    if (domain.uniform() || !problem.shows(v)) {
      ++uniform_by_size[domain.size()];
      continue;
    }
    for (model::Value a = 0; a < domain.size(); ++a) {
      const model::Lit lit = values.literal(v, a);
      auto& pair = unequal.try_emplace(lit.var(), std::array<mpq_class, 2>{1, 1}).first->second;
      pair[static_cast<std::size_t>(lit.value())] = domain.weight(a) / domain.total();
    }
  }
  for (const auto& [size, variables] : uniform_by_size) log_factor -= variables * std::log(size);
}

std::uint64_t threshold_of(const mpq_class& part, const mpq_class& whole) {
  const mpq_class share = part / whole;
  return model::to_threshold(share.get_num(), share.get_den());
}

}  // namespace lovasz::cnf
