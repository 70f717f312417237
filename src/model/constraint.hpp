#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "model/lit.hpp"
#include "model/measure.hpp"

namespace lovasz::model {

/// A value or kUnset for each variable.
using Values = std::span<const Value>;
/// A source of 64 uniform bits.
using Bits = std::function<std::uint64_t()>;

/// The questions that every kind of constraint answers. Clauses answer them in queries.hpp,
/// without this class. Pinned values that `pins` holds for other variables are ignored.
class Constraint {
 public:
  explicit Constraint(std::vector<Lit> scope) : scope_(std::move(scope)) {}
  Constraint(const Constraint&) = delete;
  Constraint& operator=(const Constraint&) = delete;
  virtual ~Constraint() = default;

  /// Distinct variables, as positive literals so that one loop serves clauses too.
  [[nodiscard]] std::span<const Lit> scope() const { return scope_; }

  /// `tuple` gives the scope's values in order.
  [[nodiscard]] virtual bool violated(std::span<const Value> tuple) const = 0;
  /// Whether every completion of `pins` satisfies it. It may miss that while a variable is unset.
  [[nodiscard]] virtual bool satisfied(Values pins, const Measure& measure) const = 0;
  [[nodiscard]] virtual double violation_probability(Values pins, const Measure& measure) const = 0;
  /// Fills `tuple` with a violating completion of `pins`, drawn from the measure. One must exist.
  virtual void draw_violating(Values pins, const Measure& measure, const Bits& bits,
                              std::span<Value> tuple) const = 0;
  /// What is left under `pins`, with each unset variable v renamed to rename[v].
  [[nodiscard]] virtual std::shared_ptr<const Constraint> restricted(
      Values pins, const Measure& measure, std::span<const Var> rename) const = 0;
  /// Set for a black box: a bound on its violation probability with nothing pinned, or 1.
  [[nodiscard]] virtual std::optional<double> opaque() const { return {}; }

 private:
  std::vector<Lit> scope_;
};

}  // namespace lovasz::model
