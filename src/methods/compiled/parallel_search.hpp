#pragma once

#include <memory>
#include <vector>

#include "cnf/decomposition.hpp"
#include "methods/compiled/compiler.hpp"
#include "methods/compiled/search.hpp"

namespace lovasz::methods {

/// Shares a search among workers, with a result that does not depend on the threads.
///
/// The workers run in rounds of counted work. Between rounds, their finished components and their
/// best learned clauses go where all can read them, and an idle one takes over the shallowest
/// branch or sibling components that a busy one has not begun. How many workers there are depends
/// on counted work alone: a long search gets more, and it loses them while they compile the same
/// components.
class ParallelSearch {
 public:
  /// The references must outlive the search.
  ParallelSearch(const cnf::Cnf& cnf, const cnf::Decomposition& decomposition,
                 const CompilerSettings& settings, const Control& control);

  /// Runs one round, and returns its work.
  std::uint64_t run_round(std::size_t byte_limit);
  [[nodiscard]] bool done() const { return busy_.empty(); }
  [[nodiscard]] std::uint64_t work() const { return work_; }
  /// Those of the worker that has been busy for longest. The search must not be done.
  [[nodiscard]] std::size_t old_open_decisions() const {
    return busy_.front()->search.old_open_decisions();
  }
  [[nodiscard]] std::size_t bytes() const;
  void add_counters(exec::Counters& counters) const;
  /// Joins the workers' nodes. The search must be done.
  [[nodiscard]] circuit::Circuit take_circuit();

 private:
  struct Worker {
    Worker(const ParallelSearch& owner, std::uint32_t number);

    exec::Meter meter;
    Search search;
    /// The place of its task in `results_`.
    std::size_t task = 0;
  };

  /// A task that became two.
  struct Fork {
    std::size_t task;
    Search::Division division;
    /// The two parts are this task and the next.
    std::size_t first_part;
  };

  void publish();
  void adjust_workers(std::size_t byte_limit);
  /// If the search has had too few conflicts, finds more by probes, for all workers to learn from.
  void share_probes(std::uint64_t conflicts);
  /// The busy worker that has most to give, or null if none has anything.
  [[nodiscard]] Worker* best_giver() const;
  /// Makes workers until there are `active_`.
  void add_workers();
  /// Gives tasks to idle workers, until `active_` are busy or there is nothing more to give.
  void fork();
  /// Sets the result of the fork's task from those of its parts.
  void join(Fork& fork);

  const cnf::Cnf& cnf_;
  const CompilerSettings& settings_;
  const Control& control_;
  std::vector<double> priorities_;
  /// The conflicts to learn from before the first fork.
  std::uint64_t conflicts_wanted_;
  std::uint64_t probed_clauses_ = 0;
  SharedCache shared_;
  SharedClauses shared_clauses_;
  std::vector<std::unique_ptr<Worker>> workers_;
  /// The workers that have a task, oldest first. Only the first `active_` get work.
  std::vector<Worker*> busy_;
  std::size_t active_ = 1;
  /// Each task's branch, which is empty if it has no solution.
  std::vector<std::vector<std::uint32_t>> results_;
  std::vector<Fork> forks_;

  std::uint64_t work_ = 0;
  std::uint64_t next_adjustment_;
  std::uint64_t next_growth_;
  /// Since the last adjustment: the components that were published, and those that were known.
  SharedCache::Published published_;
};

}  // namespace lovasz::methods
