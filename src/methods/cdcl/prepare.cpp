#include "methods/cdcl/solution_stream.hpp"
#include "methods/common/attempt.hpp"

namespace lovasz::methods {
namespace {

constexpr const char* kFoundNothing = "found no solution within its work budget";

exec::Resumable<Outcome> solve_by_cdcl(Attempt& attempt) {
  attempt.out_of_budget = kFoundNothing;
  SearchResult found = co_await exec::independent(cdcl(*attempt.problem(), attempt.context()));
  co_return Offer{std::move(found)};
}

exec::Resumable<Outcome> list_by_cdcl(Attempt& attempt) {
  // A short list prices a row, and may be all the solutions.
  constexpr std::uint64_t kShortList = 1000;
  constexpr std::uint64_t kWorkForShortList = 50'000'000;
  attempt.out_of_budget = kFoundNothing;
  const auto stream = std::make_shared<SolutionStream>(attempt.problem(), attempt.context());
  co_await exec::independent(stream->find(1));
  const std::uint64_t first = stream->work();
  if (!attempt.chosen) {
    auto more = stream->find(kShortList);
    const bool done = co_await exec::within(kWorkForShortList, more);
    if (done) more.result();
  }
  Offer offer{stream, "a SAT solver finds its solutions"};
  if (!stream->ended()) {
    offer.work_per_row = attempt.literals() + static_cast<double>(stream->work() - first) /
                                                  static_cast<double>(stream->found());
  }
  co_return offer;
}

}  // namespace

extern constexpr Method kCdcl{.name = "cdcl",
                              .suits = "any formula; it can prove that there is no solution",
                              .solve = {Guarantee::kExact, solve_by_cdcl},
                              .enumerate = {Guarantee::kExact, list_by_cdcl},
                              .takes = Bundle::kTiny,
                              .projects = true};

}  // namespace lovasz::methods
