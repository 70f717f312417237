#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <vector>

#include "model/problem.hpp"
#include "tests/support/oracle.hpp"

namespace lovasz::testing {

/// A list of forbidden tuples: a kind of constraint that the library has never seen.
class Table final : public model::Constraint {
 public:
  using Tuple = std::vector<model::Value>;

  Table(const std::vector<model::Var>& variables, std::vector<Tuple> forbidden)
      : Constraint(literals(variables)), forbidden_(std::move(forbidden)) {}

  [[nodiscard]] bool violated(std::span<const model::Value> tuple) const override {
    return std::ranges::any_of(forbidden_,
                               [&](const Tuple& row) { return std::ranges::equal(row, tuple); });
  }
  [[nodiscard]] bool satisfied(model::Values pins, const model::Measure& measure) const override {
    return std::ranges::all_of(forbidden_,
                               [&](const Tuple& row) { return chance(row, pins, measure) == 0; });
  }
  [[nodiscard]] double violation_probability(model::Values pins,
                                             const model::Measure& measure) const override {
    double sum = 0;
    for (const Tuple& row : forbidden_) sum += chance(row, pins, measure);
    return sum;
  }
  void draw_violating(model::Values pins, const model::Measure& measure, const model::Bits& bits,
                      std::span<model::Value> tuple) const override {
    double left =
        violation_probability(pins, measure) * static_cast<double>(bits() >> 11) * 0x1p-53;
    for (const Tuple& row : forbidden_) {
      const double p = chance(row, pins, measure);
      if (left >= 0 && p > 0) std::ranges::copy(row, tuple.begin());
      left -= p;
    }
  }
  /// The samplers under test never ask.
  [[nodiscard]] std::shared_ptr<const Constraint> restricted(
      model::Values /*pins*/, const model::Measure& /*measure*/,
      std::span<const model::Var> /*rename*/) const override {
    std::abort();
  }

 private:
  static std::vector<model::Lit> literals(const std::vector<model::Var>& variables) {
    std::vector<model::Lit> lits;
    lits.reserve(variables.size());
    for (const model::Var v : variables) lits.push_back(model::Lit::of(v));
    return lits;
  }
  [[nodiscard]] double chance(const Tuple& row, model::Values pins,
                              const model::Measure& measure) const {
    double p = 1;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const model::Var v = scope()[i].var();
      if (pins[v] != model::kUnset && pins[v] != row[i]) return 0;
      if (pins[v] == model::kUnset) p *= measure.probability(v, row[i]);
    }
    return p;
  }

  std::vector<Tuple> forbidden_;
};

/// Non-atomic constraints on six weighted variables of three values, two bits each.
struct Ternary {
  static constexpr model::Var kVariables = 6;
  static constexpr std::array<std::uint32_t, kVariables> kPositions{0, 2, 4, 6, 8, 10};

  Ternary(const std::vector<std::vector<model::Var>>& scopes,
          const std::vector<Table::Tuple>& forbidden) {
    problem.variables = kVariables;
    for (model::Var v = 0; v < kVariables; ++v) problem.measure.set(v, {3, 4 + v % 2, 4});
    for (const auto& scope : scopes)
      problem.others.push_back(std::make_shared<Table>(scope, forbidden));
    for (std::uint64_t pattern = 0; pattern < 1U << (2 * kVariables); ++pattern) {
      const auto value = [&](model::Var v) {
        return static_cast<model::Value>((pattern >> (2 * v)) & 3);
      };
      mpq_class weight = 1;
      for (model::Var v = 0; v < kVariables; ++v)
        weight *= value(v) == 3 ? 0 : problem.measure.weight(v, value(v));
      for (const auto& scope : scopes) {
        Table::Tuple tuple(scope.size());
        std::ranges::transform(scope, tuple.begin(), value);
        if (std::ranges::count(forbidden, tuple) != 0) weight = 0;
      }
      if (weight != 0) truth[pattern] = weight;
    }
  }

  model::Problem problem;
  Weights truth;
};

}  // namespace lovasz::testing
