#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "cnf/sat.hpp"

namespace lovasz::cnf {

/// A property of literals that a SAT solver proves by finding no counterexample. The functions run
/// on several threads at once, each with a solver of its own.
struct CandidateTest {
  /// Makes one more solver, at the cost of adding `literals` literals.
  std::function<std::unique_ptr<Sat>()> make_solver;
  std::uint64_t literals = 0;
  std::uint64_t work_per_candidate = exec::Meter::kUnlimited;
  /// Gives up after the work that it is told.
  std::function<Sat::Answer(Sat&, model::Lit, std::uint64_t, exec::Meter&)> find_counterexample;
  /// Drops all the candidates that the counterexample just found rules out.
  std::function<void(const Sat&, std::vector<model::Lit>&)> drop_refuted;
  /// Tells a solver that a literal has the property.
  std::function<void(Sat&, model::Lit)> add_proved;
};

struct TestedCandidates {
  std::vector<model::Lit> proved;
  /// Those on which the solver gave up, or for which no work was left.
  std::vector<model::Lit> undecided;
};

/// Tests the candidates from the last to the first, until the meter is exhausted. It starts with
/// `first` alone, and adds solvers as the work grows. They run in rounds of counted work, between
/// which they share their results, so that these do not depend on the threads.
exec::Resumable<TestedCandidates> test_candidates(std::vector<model::Lit> candidates,
                                                  const CandidateTest& test, Sat& first,
                                                  exec::Executor& executor, exec::Meter& meter);

}  // namespace lovasz::cnf
