#include "methods/hash/cell.hpp"

#include <algorithm>

namespace lovasz::methods {
namespace {

/// A bit for each variable, and then the parity that their sum must have.
using AffineRow = std::vector<std::uint64_t>;

bool has_bit(const AffineRow& row, std::size_t i) {
  return ((row[i / 64] >> (i % 64)) & 1) != 0;
}

/// Uniform equations, brought into reduced echelon form. That keeps their solutions, and leaves
/// each equation only one of the pivots.
std::vector<AffineRow> random_equations(std::uint32_t variables, std::uint32_t count,
                                        exec::Random& random) {
  std::vector<AffineRow> rows(count, AffineRow(variables / 64 + 1));
  for (AffineRow& row : rows) std::ranges::generate(row, [&] { return random.bits(); });
  for (const AffineRow& row : rows) {
    std::uint32_t pivot = 0;
    while (pivot < variables && !has_bit(row, pivot)) ++pivot;
    for (AffineRow& other : rows) {
      if (pivot < variables && &other != &row && has_bit(other, pivot))
        std::ranges::transform(other, row, other.begin(), std::bit_xor{});
    }
  }
  return rows;
}

}  // namespace

Cell::Cell(const cnf::SupportedFormula& formula, std::uint32_t bits, std::size_t most,
           exec::Random& random, exec::Meter& meter)
    : formula_(formula),
      most_(most),
      solver_(std::make_unique<XorSolver>(static_cast<std::uint32_t>(formula.originals.size()),
                                          formula.support)) {
  constexpr std::uint64_t kWorkPerLiteral = 100;
  meter.spend(kWorkPerLiteral *
              (formula.clauses.items.size() + std::size_t{bits} * formula.support));
  for (std::uint32_t c = 0; c < formula.clauses.size(); ++c) solver_->add(formula.clauses[c]);
  std::vector<model::Var> variables;
  for (const AffineRow& row : random_equations(formula.support, bits, random)) {
    variables.clear();
    for (model::Var v = 0; v < formula.support; ++v) {
      if (has_bit(row, v)) variables.push_back(v);
    }
    solver_->add_xor(variables, has_bit(row, formula.support));
  }
}

bool Cell::advance(exec::Meter& meter) {
  while (solver_ && !meter.exhausted()) {
    const auto answer = solver_->search(meter);
    if (answer == cnf::Sat::Answer::kYes) {
      CellSolution& found = solutions_.emplace_back(formula_.originals.size());
      for (model::Var v = 0; v < found.size(); ++v) found[v] = solver_->value(v);
      cnf::Clause differs;
      for (model::Var v = 0; v < formula_.support; ++v)
        differs.push_back(model::Lit::of(v, !found[v]));
      solver_->add(differs);
    }
    if (answer == cnf::Sat::Answer::kNo || solutions_.size() == most_) solver_.reset();
  }
  return !solver_;
}

}  // namespace lovasz::methods
