#include "cnf/backbone.hpp"

#include <algorithm>

#include "cnf/candidates.hpp"
#include "cnf/preprocess.hpp"

namespace lovasz::cnf {
namespace {

/// Keeps only the candidates that are the sole true literal of some clause in the solver's
/// solution. Any other is false there or could be flipped, so it is not in the backbone.
void drop_flippable(const Cnf& cnf, const model::Lists<std::uint32_t>& occurrences, const Sat& sat,
                    std::vector<Lit>& candidates) {
  std::vector<std::uint8_t> holds(2 * std::size_t{cnf.variables()});
  for (Var v = 0; v < cnf.variables(); ++v) holds[Lit::of(v, sat.holds(Lit::of(v))).code] = 1;
  std::erase_if(candidates, [&](Lit lit) {
    const auto has_another = [&](std::uint32_t c) {
      return std::ranges::any_of(cnf.clauses[c],
                                 [&](Lit other) { return other != lit && holds[other.code] != 0; });
    };
    return holds[lit.code] == 0 || std::ranges::all_of(occurrences[lit.code], has_another);
  });
}

}  // namespace

exec::Resumable<Backbone> find_backbone(const Cnf& cnf, Sat& sat, std::uint64_t work_per_literal,
                                        exec::Executor& executor, exec::Meter& meter) {
  const auto occurrences = model::literal_occurrences(cnf.clauses, cnf.variables());
  std::vector<Lit> candidates;
  for (std::uint32_t code = 0; code < 2 * cnf.variables(); ++code) candidates.push_back({code});
  drop_flippable(cnf, occurrences, sat, candidates);
  // Each candidate that a solution falsifies saves a SAT call, so a solver tries to falsify all.
  const auto prefer_false = [&](Sat& solver) {
    for (const Lit lit : candidates) solver.prefer(~lit);
  };
  prefer_false(sat);
  CandidateTest test{.literals = cnf.literals(), .work_per_candidate = work_per_literal};
  test.make_solver = [&] {
    auto solver = std::make_unique<Sat>(cnf.variables(), meter.control());
    for (const Clause& clause : cnf.clauses) solver->add(clause);
    solver->count_conflicts_like(sat);
    prefer_false(*solver);
    return solver;
  };
  test.find_counterexample = [](Sat& solver, Lit lit, std::uint64_t budget, exec::Meter& own) {
    const Lit opposite = ~lit;
    return solver.implied(lit) ? Sat::Answer::kNo : solver.solve({&opposite, 1}, budget, own);
  };
  test.drop_refuted = [&](const Sat& solver, std::vector<Lit>& left) {
    drop_flippable(cnf, occurrences, solver, left);
  };
  test.add_proved = [](Sat& solver, Lit lit) { solver.add({lit}); };
  TestedCandidates tested = co_await test_candidates(candidates, test, sat, executor, meter);
  Backbone backbone{std::move(tested.proved)};
  for (const Lit lit : tested.undecided) {
    if (sat.implied(lit)) {
      backbone.literals.push_back(lit);
    } else {
      backbone.complete = false;
    }
  }
  co_return backbone;
}

exec::Resumable<> fix_backbone(Cnf& cnf, Sat& sat, exec::Executor& executor, exec::Meter& meter) {
  constexpr std::uint64_t kWorkPerLiteral = 4'000'000;
  const Backbone backbone = co_await find_backbone(cnf, sat, kWorkPerLiteral, executor, meter);
  cnf.fix(backbone.literals);
}

}  // namespace lovasz::cnf
