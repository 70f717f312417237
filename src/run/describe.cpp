#include "run/describe.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "lemma/certificate.hpp"
#include "lovasz/error.hpp"
#include "model/network.hpp"
#include "model/queries.hpp"

namespace lovasz::run {
namespace {

using model::ConstraintId;

/// Counts neighbours only for the constraints whose variables' degrees could beat the best so far.
void measure_degrees(const model::Problem& problem, const Control& control, Analysis& out) {
  const auto on = model::incidence(problem);
  for (model::Var v = 0; v < problem.variables; ++v) {
    out.variable_degree = std::max(out.variable_degree, static_cast<std::uint32_t>(on[v].size()));
  }
  exec::Meter meter(control);
  std::vector<ConstraintId> counted_for(problem.constraints(), model::kNoVar);
  for (ConstraintId c = 0; c < problem.constraints(); ++c) {
    std::uint64_t most = 0;
    for (const model::Lit lit : problem.scope(c)) most += on[lit.var()].size() - 1;
    meter.spend(problem.scope(c).size());
    if (std::min<std::uint64_t>(most, problem.constraints() - 1) <= out.dependency_degree) continue;
    meter.spend(most);
    std::uint32_t neighbours = 0;
    counted_for[c] = c;
    for (const model::Lit lit : problem.scope(c)) {
      for (const ConstraintId d : on[lit.var()])
        neighbours += std::exchange(counted_for[d], c) != c ? 1 : 0;
    }
    out.dependency_degree = std::max(out.dependency_degree, neighbours);
  }
}

/// Compares in logarithms, since the two sides can be hundreds of orders of magnitude apart.
std::vector<Condition> conditions(const Analysis& a, const model::Problem& problem) {
  using std::log10;
  const double e = log10(std::numbers::e);
  const double p = a.log2_p * log10(2.0);
  const double q = a.domain_size;
  const double k = a.max_width;
  const double delta = log10(a.dependency_degree + 1.0);
  const double general = log10(k * q * q) + p + 5 * delta + 3 * e;
  double fewest = q;
  for (model::Var v = 0; v < problem.variables; ++v)
    fewest = std::min<double>(fewest, problem.measure.domain(v));
  const double zeta = 2 * std::log(2 - 1 / fewest) / (std::log(fewest) - std::log(2 - 1 / fewest));
  const double density = log10(static_cast<double>(problem.constraints()) / problem.variables);
  std::vector<Condition> result;
  const auto add = [&](const char* source, const char* statement, double margin, bool applies) {
    result.push_back({source, statement, applies && margin >= 0, margin});
  };
  const bool clauses = problem.others.empty() && problem.measure.plain();
  add("Erdős and Lovász, existence", "e p (D+1) <= 1", -(e + p + delta), true);
  add("He, Wang and Yin, sampling", "k p q^2 (D+1)^5 <= 1/(150 e^3)", -general - log10(150.0),
      true);
  add("He, Wang and Yin, counting", "k p q^2 (D+1)^5 <= 1/(256 e^3)", -general - log10(256.0),
      true);
  add("Wang and Yin, large domains", "(8e)^3 p (D+1)^(2+zeta) <= 1, atomic constraints",
      -(3 * (log10(8.0) + e) + p + (2 + zeta) * delta), clauses);
  add("He, Wu and Yang, random k-CNF", "m/n <= 2^(k/3) / k^50, k >= 2^20",
      k / 3 * log10(2.0) - 50 * log10(k) - density, clauses && a.min_width >= 1 << 20);
  return result;
}

/// If some constraint's violation probability is out of reach, all are bounded by 1.
model::RawArray<double> probabilities_or_ones(const model::Problem& problem) {
  try {
    return model::violation_probabilities(problem);
  } catch (const OutOfReach&) {
    return model::RawArray<double>(problem.constraints(), 1);
  }
}

}  // namespace

void describe(model::Components components, const exec::Context& context, Analysis& out) {
  out.fixed_variables = static_cast<std::uint32_t>(components.pins().trail().size());
  out.free_variables = static_cast<std::uint32_t>(components.free().size());
  out.components = components.size();
  out.certificate = true;
  if (components.size() == 0) return;
  const std::vector<std::uint32_t> all = model::indices(components.size());
  for (const std::uint32_t i : all) {
    out.largest_component =
        std::max(out.largest_component, static_cast<std::uint32_t>(components.variables(i).size()));
  }
  const model::ProblemPtr part = components.extract(all).problem;
  context.control().begin("analysing");
  out.remaining_constraints = part->constraints();
  out.min_width = part->variables;
  for (ConstraintId c = 0; c < part->constraints(); ++c) {
    const auto width = static_cast<std::uint32_t>(part->scope(c).size());
    out.min_width = std::min(out.min_width, width);
    out.max_width = std::max(out.max_width, width);
  }
  const auto p = probabilities_or_ones(*part);
  out.log2_p = std::log2(std::ranges::max(p));
  out.expected_violations = std::accumulate(p.begin(), p.end(), 0.0);
  measure_degrees(*part, context.control(), out);
  // A certificate for a network's zeros would say nothing about its distribution.
  out.certificate = false;
  if (model::has_factors(*part)) return;
  out.certificate =
      lemma::certify(*part, lemma::Conflicts(*part), p, {}, context).finish().has_value();
  out.conditions = conditions(out, *part);
}

}  // namespace lovasz::run
