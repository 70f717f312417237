#pragma once

#include "model/constraint.hpp"

namespace lovasz::model {

/// An XOR line: the number of true variables is odd, or even.
class Parity final : public Constraint {
 public:
  Parity(std::vector<Lit> scope, bool odd) : Constraint(std::move(scope)), odd_(odd) {}

  [[nodiscard]] bool odd() const { return odd_; }

  [[nodiscard]] bool violated(std::span<const Value> tuple) const override;
  [[nodiscard]] bool satisfied(Values pins, const Measure& measure) const override;
  [[nodiscard]] double violation_probability(Values pins, const Measure& measure) const override;
  void draw_violating(Values pins, const Measure& measure, const Bits& bits,
                      std::span<Value> tuple) const override;
  [[nodiscard]] std::shared_ptr<const Constraint> restricted(
      Values pins, const Measure& measure, std::span<const Var> rename) const override;

 private:
  bool odd_;
};

}  // namespace lovasz::model
