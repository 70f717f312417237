#pragma once

// Definitions 2 and 3 of Li and Scheder, "Impatient PPSZ: A Faster Algorithm for CSP".

#include <cstdint>
#include <optional>
#include <vector>

#include "exec/context.hpp"
#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::methods {

/// A problem as forbidden tuples, which the paper calls its clauses.
struct Nogoods {
  /// Throws OutOfReach if they are too many.
  Nogoods(const model::Problem& problem, const Control& control);

  [[nodiscard]] std::uint32_t variables() const {
    return static_cast<std::uint32_t>(first.size() - 1);
  }
  [[nodiscard]] model::Value domain(model::Var v) const {
    return static_cast<model::Value>(first[v + 1] - first[v]);
  }
  /// Returns the index of a value among all the values of all the variables.
  [[nodiscard]] std::uint32_t slot(model::Pin pin) const {
    return first[pin.var] + static_cast<std::uint32_t>(pin.value);
  }

  std::vector<std::uint32_t> first{0};
  model::Lists<model::Pin> tuples;
  /// By slot, the tuples that have that value.
  model::Lists<std::uint32_t> containing;
};

/// A partial assignment, and for every unset variable its D-plausible values: those that no D
/// tuples of the restricted formula rule out. Every variable has two values or more.
class PlausibleValues {
 public:
  PlausibleValues(const Nogoods& nogoods, std::uint32_t strength, exec::Meter& meter);

  /// Whether some D tuples have no solution at all. Then no value is plausible.
  [[nodiscard]] bool refuted() const { return state_.refuted; }
  [[nodiscard]] bool plausible(model::Pin pin) const {
    return !refuted() && state_.ruled_out[nogoods_.slot(pin)] == 0;
  }
  [[nodiscard]] model::Value count(model::Var v) const { return refuted() ? 0 : state_.counts[v]; }
  [[nodiscard]] bool unset(model::Var v) const { return state_.values[v] == model::kUnset; }
  [[nodiscard]] const std::vector<model::Value>& values() const { return state_.values; }
  /// Lists a variable once for each value that it has lost since the start or the last restart.
  [[nodiscard]] const std::vector<model::Var>& narrowed() const { return state_.narrowed; }

  void assign(model::Pin pin);
  void restart() { state_ = start_; }

 private:
  struct State {
    std::vector<model::Value> values;
    std::vector<model::Value> counts;
    std::vector<std::uint8_t> ruled_out;
    std::vector<std::uint8_t> satisfied;
    std::vector<model::Var> narrowed;
    bool refuted = false;
  };

  void push(std::uint32_t tuple);
  void pop();
  void extend_by(std::uint32_t tuple);
  void extend();
  void extend_by_each(model::Pin value, bool only_violated);
  [[nodiscard]] bool too_many_variables() const;
  [[nodiscard]] std::optional<model::Pin> missing_value() const;
  void try_as_target(model::Var v);
  bool satisfiable(std::size_t next);
  [[nodiscard]] bool finished() const { return refuted() || (target_ && !plausible(*target_)); }

  const Nogoods& nogoods_;
  std::uint32_t strength_;
  exec::Meter& meter_;
  State state_;
  State start_;

  // The set of tuples under construction.
  std::vector<std::uint32_t> chosen_;
  std::vector<model::Var> involved_;
  std::vector<std::uint32_t> variable_uses_;
  std::vector<std::uint32_t> value_uses_;
  /// The value that the chosen tuples are to rule out, once the search has picked one.
  std::optional<model::Pin> target_;
  std::vector<model::Value> model_;
};

}  // namespace lovasz::methods
