#include "model/propagate.hpp"

#include "model/queries.hpp"

namespace lovasz::model {

bool propagate(const Problem& problem, std::span<const Pin> assumed, Pinning& pins,
               exec::Executor& executor) {
  for (const Pin pin : assumed) {
    if (pins.unset(pin.var)) pins.pin(pin.var, pin.value);
    if (pins[pin.var] != pin.value) return false;
  }
  const auto propagate_unit = [&](ConstraintId c) {
    if (const auto pin = forced(problem, c, pins)) pins.pin(pin->var, pin->value);
    return !refuted(problem, c, pins.values());
  };
  const auto units =
      executor.map_ranges(problem.constraints(), [&](std::size_t begin, std::size_t end) {
        std::vector<ConstraintId> found;
        for (auto c = static_cast<ConstraintId>(begin); c < end; ++c) {
          if (problem.scope(c).size() <= 1) found.push_back(c);
        }
        return found;
      });
  for (const std::vector<ConstraintId>& some : units) {
    if (!std::ranges::all_of(some, propagate_unit)) return false;
  }
  // Large sparse formulas mostly end here, before the cost of incidence lists.
  if (pins.trail().empty()) return true;

  const auto constraints_on = incidence(problem, executor);
  std::vector<std::uint32_t> pinned(problem.constraints());
  for (std::size_t next = 0; next < pins.trail().size(); ++next) {
    for (const ConstraintId c : constraints_on[pins.trail()[next]]) {
      if (++pinned[c] + 1 >= problem.scope(c).size() && !propagate_unit(c)) return false;
    }
  }
  return true;
}

}  // namespace lovasz::model
