#include "methods/common/attempt.hpp"
#include "methods/walk/walk.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> sample_by_walking(Attempt& attempt) {
  need_encoding_to_fit(attempt);
  const Candidate found = co_await exec::independent(walk(attempt.problem(), attempt.context()));
  if (!found.method) co_return attempt.no_solution();
  co_return Offer{found.method, "no method with a guarantee was quick", found.work};
}

}  // namespace

extern constexpr Method kWalk{
    .name = "walk",
    .suits = "whatever a SAT solver solves; `auto` needs --heuristic for it",
    .sample = {Guarantee::kNone, sample_by_walking},
    .projects = true};

}  // namespace lovasz::methods
