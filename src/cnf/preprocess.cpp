#include "cnf/preprocess.hpp"

#include <algorithm>

namespace lovasz::cnf {

std::uint64_t linear_pass(const Cnf& cnf, exec::Meter& meter) {
  // Each clause lies apart in memory, so past the processor's caches each is a wait.
  constexpr std::uint64_t kMostInCache = 2'000'000;
  const std::uint64_t literals = cnf.literals();
  meter.spend(10 * literals + 30 * (literals - std::min(literals, kMostInCache)));
  return meter.unpaid();
}

exec::Resumable<> apply(const Technique& technique, std::uint64_t work, const Cnf& cnf,
                        exec::Meter& meter) {
  constexpr std::uint64_t kLeast = 2'000'000;
  co_yield linear_pass(cnf, meter);
  exec::Meter own(meter.control(), std::max(work, kLeast));
  co_await technique(own);
  // The technique has paid for this work already.
  meter.spend(own.spent());
  meter.unpaid();
}

exec::Resumable<bool> preprocess(Cnf& cnf, Purpose purpose, std::uint64_t technique_work,
                                 exec::Executor& executor, exec::Meter& meter) {
  const bool compiling = purpose == Purpose::kCompiling;
  const int most_rounds = compiling ? 5 : 2;
  const auto share = [&](std::uint64_t work_per_literal) {
    return std::min(work_per_literal * cnf.literals(), technique_work);
  };
  co_yield exec::Stage("removing unread gates");
  co_await remove_unread_gates(cnf, meter);
  co_yield exec::Stage("finding a solution");
  co_yield Sat::kWorkToAddLiteral* cnf.literals();
  Sat sat(cnf.variables(), meter.control());
  for (const Clause& clause : cnf.clauses) sat.add(clause);
  auto deciding = sat.satisfiable({}, meter);
  const bool satisfiable = co_await deciding;
  if (!satisfiable) co_return false;
  // The backbone is optional, so it must not take much longer than its budget says.
  sat.count_conflicts_by_size();

  const Technique fixing = [&](exec::Meter& own) { return fix_backbone(cnf, sat, executor, own); };
  const Technique eliminating = [&](exec::Meter& own) { return eliminate(cnf, own); };
  const Technique vivifying = [&](exec::Meter& own) { return vivify(cnf, own); };
  const Technique promoting = [&](exec::Meter& own) { return promote_defined(cnf, executor, own); };
  co_yield exec::Stage("backbone");
  co_await apply(fixing, share(compiling ? 5000 : 500), cnf, meter);
  for (int round = 0; round < most_rounds; ++round) {
    const std::size_t before = cnf.removals.size();
    co_yield exec::Stage("merging equivalences");
    co_yield linear_pass(cnf, meter);
    merge_equivalent(cnf, meter);
    co_yield exec::Stage("eliminating");
    co_await apply(eliminating, share(1000), cnf, meter);
    co_yield exec::Stage("vivifying");
    co_await apply(vivifying, share(100), cnf, meter);
    if (round == 0 && compiling) {
      co_yield exec::Stage("definability");
      co_await apply(promoting, share(20000), cnf, meter);
    }
    if (cnf.removals.size() <= before + before / 100) break;
  }
  co_return true;
}

}  // namespace lovasz::cnf
