#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "model/problem.hpp"
#include "tests/support/oracle.hpp"

namespace lovasz::testing {

/// A list of forbidden tuples: a kind of constraint that the library has never seen.
class Table final : public model::Relation {
 public:
  using Tuple = std::vector<model::Value>;

  explicit Table(std::vector<Tuple> forbidden) : forbidden_(std::move(forbidden)) {}

  Verdict step(State& state, std::size_t position, std::size_t size,
               model::Value value) const override {
    state.push_back(value);
    if (position + 1 < size) return Verdict::kOpen;
    return violated(Tuple(state.begin(), state.end())) ? Verdict::kViolated : Verdict::kSatisfied;
  }
  [[nodiscard]] bool violated(model::Tuple full) const override {
    return std::ranges::any_of(forbidden_,
                               [&](const Tuple& row) { return std::ranges::equal(row, full); });
  }
  [[nodiscard]] bool satisfied(model::Tuple tuple, model::Domains domains) const override {
    return violation_probability(tuple, domains) == 0;
  }
  [[nodiscard]] double violation_probability(model::Tuple tuple,
                                             model::Domains domains) const override {
    double sum = 0;
    for (const Tuple& row : forbidden_) sum += chance(row, tuple, domains);
    return sum;
  }
  void draw_violating(std::span<model::Value> tuple, model::Domains domains,
                      const model::Bits& bits) const override {
    std::vector<double> masses;
    for (const Tuple& row : forbidden_) masses.push_back(chance(row, tuple, domains));
    std::ranges::copy(forbidden_[model::draw_by_mass(masses, bits)], tuple.begin());
  }

 private:
  static double chance(const Tuple& row, model::Tuple tuple, model::Domains domains) {
    double p = 1;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (tuple[i] != model::kUnset && tuple[i] != row[i]) return 0;
      if (tuple[i] == model::kUnset) p *= domains[i]->probability(row[i]);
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
    const auto table = std::make_shared<Table>(forbidden);
    for (const auto& scope : scopes) {
      std::vector<model::Lit> lits;
      for (const model::Var v : scope) lits.push_back(model::Lit::of(v));
      problem.others.push_back(std::make_shared<model::Constraint>(table, std::move(lits)));
    }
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
