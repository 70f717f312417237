#include "methods/common/attempt.hpp"
#include "methods/relax/relax.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> sample_by_relaxing(Attempt& attempt) {
  // Choosing the subset may take as long as the pilot run.
  attempt.limit_to_pilot_runs(2);
  const CompilerSettings settings = compiler_settings(attempt.context());
  const auto found =
      co_await exec::independent(relax(*attempt.problem(), settings, attempt.context()));
  if (!found)
    co_return attempt.refuse("found no subset of the clauses that compiles and has a solution");
  co_return Offer{found->method, "a large part of it compiled, and the rest holds often enough",
                  found->work};
}

}  // namespace

extern constexpr Method kRelax{.name = "relax",
                               .suits = "formulas that compile once some clauses are left out",
                               .sample = {Guarantee::kExact, sample_by_relaxing},
                               .least_work_per_row = least_work_of_descent};

}  // namespace lovasz::methods
