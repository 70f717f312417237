#include "methods/lp/atoms.hpp"

#include "lovasz/error.hpp"
#include "methods/lp/program.hpp"
#include "model/nogoods.hpp"

namespace lovasz::methods {

Atoms::Atoms(const model::ProblemPtr& problem, std::span<const model::ConstraintId> last,
             const exec::Context& context) {
  constexpr std::size_t kMostPins = 200'000'000;
  require_clp("lp");
  certified = lemma::require_certificate(problem, "lp", context, false);
  exec::Meter meter(context.control());
  std::vector<model::Pin> sorted;
  const auto add = [&](model::ConstraintId c) {
    model::for_each_nogood(*problem, c, [&](std::span<const model::Pin> nogood) {
      meter.spend(nogood.size());
      const auto impossible = [&](model::Pin pin) {
        return problem->measure.probability(pin.var, pin.value) == 0;
      };
      if (std::ranges::any_of(nogood, impossible)) return;
      if (nogoods.items.size() > kMostPins) {
        throw OutOfReach("lp needs atomic constraints, and these have too many forbidden tuples");
      }
      sorted.assign(nogood.begin(), nogood.end());
      std::ranges::sort(sorted);
      nogoods.push(sorted);
      parents.push_back(c);
    });
  };
  for (model::ConstraintId c = 0; c < problem->constraints(); ++c) {
    if (!std::ranges::binary_search(last, c)) add(c);
  }
  first_of_last = size();
  for (const model::ConstraintId c : last) add(c);
  on = model::Lists<std::uint32_t>::group(problem->variables, [&](const auto& emit) {
    for (std::uint32_t atom = 0; atom < size(); ++atom) {
      for (const model::Pin pin : nogoods[atom]) emit(pin.var, atom);
    }
  });
}

}  // namespace lovasz::methods
