#include <fmt/format.h>

#include <array>
#include <cmath>

#include "api/access.hpp"
#include "lovasz/error.hpp"

namespace lovasz {
namespace {

void require_exponent(const char* name, double value) {
  constexpr double kLargest = 700;
  if (std::abs(value) <= kLargest) return;
  throw InputError(fmt::format("{0} must be from -{1} to {1}, but is {2}", name, kLargest, value));
}

/// A square grid with the table `site`, unless that is empty, on each variable, and `edge` on each
/// pair of neighbours.
Formula lattice(std::uint32_t side, std::uint32_t values, const std::vector<double>& site,
                const std::vector<double>& edge, bool torus) {
  // A smaller torus would have loops or double edges.
  if (side < (torus ? 3U : 1U))
    throw InputError(torus ? "a torus needs a side of 3 or more" : "the side must be 1 or more");
  if (std::uint64_t{side} * side > model::kMaxVariables / 3)
    throw InputError(fmt::format("that passes the limit of {} factors", model::kMaxVariables));
  Formula formula(side * side);
  model::Problem& problem = FormulaAccess::edit(formula);
  problem.network = true;
  problem.logical = false;
  if (values != 2) problem.measure.set_all(model::Domain::range(values));
  model::FactorBuilder factors(problem);
  // exp() is within one unit of the last place, which is two roundings.
  constexpr unsigned kRoundings = 2;
  for (model::Var v = 0; v < problem.variables; ++v) {
    problem.names.emplace_hint(problem.names.end(), v, fmt::format("x{}", v));
    if (!site.empty()) factors.add(std::array{v}, site, kRoundings);
    const std::uint32_t row = v / side;
    const std::uint32_t column = v % side;
    if (torus || column + 1 < side)
      factors.add(std::array{v, row * side + (column + 1) % side}, edge, kRoundings);
    if (torus || row + 1 < side)
      factors.add(std::array{v, (row + 1) % side * side + column}, edge, kRoundings);
  }
  return formula;
}

}  // namespace

Formula generate_ising(std::uint32_t side, double beta, double field, bool torus) {
  require_exponent("beta", beta);
  require_exponent("the field", field);
  std::vector<double> site;
  if (field != 0) site = {std::exp(-field), std::exp(field)};
  const double agree = std::exp(beta);
  const double differ = std::exp(-beta);
  return lattice(side, 2, site, {agree, differ, differ, agree}, torus);
}

Formula generate_potts(std::uint32_t side, std::uint32_t colors, double beta, bool torus) {
  constexpr std::uint32_t kMostColors = 1024;
  require_exponent("beta", beta);
  if (colors == 0 || colors > kMostColors)
    throw InputError(fmt::format("a Potts model has from 1 to {} colours", kMostColors));
  std::vector<double> edge(std::size_t{colors} * colors, 1);
  for (std::size_t a = 0; a < colors; ++a) edge[a * colors + a] = std::exp(beta);
  return lattice(side, colors, {}, edge, torus);
}

}  // namespace lovasz
