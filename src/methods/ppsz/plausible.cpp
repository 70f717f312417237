// A set of tuples rules out x = c if it has no solution with x = c. It is enough to find the
// minimal such sets, and each new one has a tuple that the last assignment shortened. A minimal
// set is connected; it has every value of every variable but x, or the missing value would satisfy
// some tuples for free; and it has more tuples than the sum of those domains less one each
// (Tarsi's lemma, as Kullmann extends it). The search grows sets by these rules.

#include "methods/ppsz/plausible.hpp"

#include <algorithm>

#include "lovasz/error.hpp"
#include "model/nogoods.hpp"

namespace lovasz::methods {

using model::kUnset;
using model::Pin;
using model::Value;
using model::Var;

Nogoods::Nogoods(const model::Problem& problem, const Control& control) {
  constexpr std::size_t kMostValues = std::size_t{1} << 27;
  const auto refuse = [] {
    throw OutOfReach("the forbidden tuples pass the limit of 2^27 values in all");
  };
  for (Var v = 0; v < problem.variables; ++v) {
    first.push_back(first.back() + static_cast<std::uint32_t>(problem.measure.domain(v)));
    if (first.back() > kMostValues) refuse();
  }
  exec::Meter meter(control);
  for (model::ConstraintId c = 0; c < problem.constraints(); ++c) {
    model::for_each_nogood(problem, c, [&](std::span<const Pin> nogood) {
      meter.spend(10 * nogood.size());
      tuples.push(nogood);
      if (tuples.items.size() > kMostValues) refuse();
    });
  }
  containing = model::Lists<std::uint32_t>::group(first.back(), [&](const auto& emit) {
    for (std::uint32_t tuple = 0; tuple < tuples.size(); ++tuple) {
      for (const Pin pin : tuples[tuple]) emit(slot(pin), tuple);
    }
  });
}

PlausibleValues::PlausibleValues(const Nogoods& nogoods, std::uint32_t strength, exec::Meter& meter)
    : nogoods_(nogoods),
      strength_(strength),
      meter_(meter),
      variable_uses_(nogoods.variables()),
      value_uses_(nogoods.first.back()),
      model_(nogoods.variables()) {
  state_.values.assign(nogoods.variables(), kUnset);
  for (Var v = 0; v < nogoods.variables(); ++v) state_.counts.push_back(nogoods.domain(v));
  state_.ruled_out.resize(nogoods.first.back());
  state_.satisfied.resize(nogoods.tuples.size());
  for (std::uint32_t tuple = 0; tuple < nogoods.tuples.size(); ++tuple) extend_by(tuple);
  start_ = state_;
}

void PlausibleValues::assign(Pin pin) {
  state_.values[pin.var] = pin.value;
  for (Value other = 0; other < nogoods_.domain(pin.var); ++other) {
    if (other == pin.value) continue;
    for (const std::uint32_t tuple : nogoods_.containing[nogoods_.slot({pin.var, other})])
      state_.satisfied[tuple] = 1;
  }
  extend_by_each(pin, false);
}

void PlausibleValues::push(std::uint32_t tuple) {
  chosen_.push_back(tuple);
  for (const Pin pin : nogoods_.tuples[tuple]) {
    if (!unset(pin.var)) continue;
    ++value_uses_[nogoods_.slot(pin)];
    if (variable_uses_[pin.var]++ == 0) involved_.push_back(pin.var);
  }
}

void PlausibleValues::pop() {
  for (const Pin pin : nogoods_.tuples[chosen_.back()]) {
    if (!unset(pin.var)) continue;
    --value_uses_[nogoods_.slot(pin)];
    if (--variable_uses_[pin.var] == 0) involved_.pop_back();
  }
  chosen_.pop_back();
}

void PlausibleValues::extend_by(std::uint32_t tuple) {
  meter_.spend(4 * nogoods_.tuples[tuple].size());
  push(tuple);
  if (!too_many_variables()) extend();
  pop();
}

/// Tries each tuple that has `value`. `only_violated` skips those that model_ already satisfies.
void PlausibleValues::extend_by_each(Pin value, bool only_violated) {
  for (const std::uint32_t tuple : nogoods_.containing[nogoods_.slot(value)]) {
    if (finished()) return;
    if (state_.satisfied[tuple] != 0 || std::ranges::count(chosen_, tuple) != 0) continue;
    const bool irrelevant = std::ranges::any_of(nogoods_.tuples[tuple], [&](Pin pin) {
      if (target_ && pin.var == target_->var) return pin.value != target_->value;
      return only_violated && variable_uses_[pin.var] != 0 && model_[pin.var] != pin.value;
    });
    if (irrelevant) continue;
    extend_by(tuple);
    // The deeper search has overwritten the model, and finds the same one again here.
    if (only_violated) satisfiable(0);
  }
}

bool PlausibleValues::too_many_variables() const {
  std::uint32_t needed = 1;
  std::uint32_t target_share = 0;
  for (const Var v : involved_) {
    const auto share = static_cast<std::uint32_t>(nogoods_.domain(v) - 1);
    needed += share;
    if (!target_ || target_->var == v) target_share = std::max(target_share, share);
  }
  return needed - target_share > strength_;
}

std::optional<Pin> PlausibleValues::missing_value() const {
  for (const Var v : involved_) {
    if (target_ && target_->var == v) continue;
    for (Value a = 0; a < nogoods_.domain(v); ++a) {
      if (value_uses_[nogoods_.slot({v, a})] == 0) return Pin{v, a};
    }
  }
  return {};
}

/// If the chosen tuples use only one value of `v`, searches on with that value as the target.
void PlausibleValues::try_as_target(Var v) {
  for (Value a = 0; a < nogoods_.domain(v); ++a) {
    if (value_uses_[nogoods_.slot({v, a})] != variable_uses_[v] || !plausible({v, a})) continue;
    target_ = {v, a};
    if (!too_many_variables()) extend();
    target_.reset();
  }
}

void PlausibleValues::extend() {
  const bool room = chosen_.size() < strength_;
  if (const auto missing = missing_value()) {
    if (!target_) try_as_target(missing->var);
    if (room) extend_by_each(*missing, false);
  } else if (satisfiable(0)) {
    // Some further tuple of the set must touch these variables and agree with the model.
    for (std::size_t i = 0; room && i < involved_.size(); ++i) {
      const Var v = involved_[i];
      if (!target_ || target_->var != v) extend_by_each({v, model_[v]}, true);
    }
  } else if (target_) {
    state_.ruled_out[nogoods_.slot(*target_)] = 1;
    --state_.counts[target_->var];
    state_.narrowed.push_back(target_->var);
  } else {
    state_.refuted = true;
  }
}

/// Enumerates the involved variables from `next` on, and leaves the first model found in model_.
bool PlausibleValues::satisfiable(std::size_t next) {
  if (next == involved_.size()) {
    meter_.spend(4 * chosen_.size());
    return std::ranges::all_of(chosen_, [&](std::uint32_t tuple) {
      return std::ranges::any_of(nogoods_.tuples[tuple], [&](Pin pin) {
        return unset(pin.var) && model_[pin.var] != pin.value;
      });
    });
  }
  const Var v = involved_[next];
  const bool given = target_ && target_->var == v;
  const Value end = given ? target_->value + 1 : nogoods_.domain(v);
  for (model_[v] = given ? target_->value : 0; model_[v] < end; ++model_[v]) {
    if (satisfiable(next + 1)) return true;
  }
  return false;
}

}  // namespace lovasz::methods
