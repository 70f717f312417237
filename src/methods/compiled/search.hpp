#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "circuit/circuit.hpp"
#include "exec/random.hpp"
#include "methods/compiled/cache.hpp"
#include "methods/compiled/shared_cache.hpp"
#include "methods/compiled/shared_clauses.hpp"
#include "methods/compiled/splitter.hpp"

namespace lovasz::methods {

/// Exhaustive search with components, caching and clause learning, recorded as a circuit
/// (Darwiche, "New Advances in Compiling CNF to Decomposable Negation Normal Form").
///
/// A learned clause is implied by the whole formula, not by the component at hand. So while a
/// sibling is unsatisfiable it can prune wrongly. All that was made under a branch is therefore
/// forgotten when the branch fails (Sang, Bacchus, Beame, Kautz and Pitassi, "Combining Component
/// Caching and Clause Learning for Effective Model Counting").
///
/// It is one worker of a ParallelSearch. Its task is one branch. Worker 0 starts with that of
/// the whole formula, and the others with none.
class Search {
 public:
  static constexpr std::size_t kMostWorkers = 64;
  /// A child's NodeId has its worker's number above its own.
  static constexpr int kOwnBits = 26;
  static std::size_t worker_of(circuit::NodeId node) { return node >> kOwnBits; }
  static circuit::NodeId own_number(circuit::NodeId node) {
    return node & ((circuit::NodeId{1} << kOwnBits) - 1);
  }

  struct Setup {
    /// Added to each variable's score when a decision is chosen.
    std::span<const double> priorities;
    const SharedCache& shared;
    const SharedClauses& clauses;
    std::size_t cache_bytes;
    std::size_t learned_clauses;
    std::uint32_t worker;
  };
  /// A node whose last branch lacks its last child.
  struct OpenNode {
    std::vector<std::uint32_t> code;
    std::size_t last_branch;
  };
  /// How a task was divided in two.
  struct Division {
    /// The nodes above the two parts, of which the first is the old task.
    std::vector<OpenNode> above;
    /// Whether the parts are sibling components, and not the two branches of a decision.
    bool siblings;
  };

  /// `cnf` has no clause of fewer than two literals, and must outlive the search.
  Search(const cnf::Cnf& cnf, const Setup& setup, exec::Meter& meter);

  /// Searches until the task is done, the meter is exhausted or bytes() passes the limit. The stack
  /// is explicit, so only memory bounds the depth.
  void run(std::size_t byte_limit);
  /// Tries, now and then, to extend the current assignment to a solution, which makes all nodes so
  /// far final and lets siblings be given. Otherwise both would wait for every later sibling.
  void try_to_make_final();
  [[nodiscard]] bool done() const { return frames_.empty(); }
  /// The task's branch, or nothing if it has no solution.
  [[nodiscard]] std::vector<std::uint32_t> take_result() { return std::exchange(pending_, {}); }

  /// How many decisions from the first half of its work still await their second branch.
  [[nodiscard]] std::size_t old_open_decisions() const;
  [[nodiscard]] std::uint64_t conflicts() const { return propagator_.conflicts(); }
  /// The variables of the part that give() would give; 0 if there is none.
  [[nodiscard]] std::uint32_t variables_to_give() const;
  /// Makes the shallowest part that is still to come the task of `taker`: a decision's second
  /// branch, or some sibling components. The first branch, or the other siblings, become its own
  /// task. final_components() must have been taken.
  Division give(Search& taker);
  /// A taker must call this before either of the two runs again. It copies the learned clauses.
  void learn_from(const Search& giver);
  /// The cache entries that no failure can take back any more.
  [[nodiscard]] SharedCache::Source final_components() { return {&cache_, tagged(final_nodes_)}; }
  void share_learned(SharedClauses& clauses) {
    clauses.add(worker(), propagator_.take_best_learned());
  }
  void limit_cache(std::size_t bytes) { cache_.set_limit(bytes); }
  circuit::NodeId add_node(std::span<const std::uint32_t> branches);

  [[nodiscard]] std::size_t bytes() const {
    return circuit_.bytes() + cache_.bytes() + splitter_.bytes() + 4 * pending_.size();
  }
  [[nodiscard]] circuit::Circuit take_circuit() { return std::move(circuit_); }
  void add_counters(exec::Counters& counters) const;

 private:
  /// A component that is being compiled. Frame i owns level `base_` + i of the propagator.
  struct Frame {
    Component component;
    /// The decision of the second branch, while that is still to come.
    std::optional<Lit> alternative;
    /// Where the frame's node and its current branch start in `pending_`.
    std::size_t node_start = 0;
    std::size_t branch_start = 0;
    /// The sizes of the circuit and of the splitter's stack when the branch began.
    circuit::NodeId nodes = 0;
    Splitter::Mark stack{};
    std::size_t next_child = 0;
    /// Whether it and all frames above are their parents' last children. The siblings before them
    /// have solutions, so one of its own is then a solution of the formula.
    bool last = true;
    /// The worker's work so far when the decision was made.
    std::uint64_t decided_at = 0;
  };

  [[nodiscard]] std::uint32_t worker() const { return tag_ >> kOwnBits; }
  [[nodiscard]] circuit::NodeId tagged(circuit::NodeId own) const { return tag_ + own; }
  /// The place of the first frame that has a second branch or a child still to come, or of the top.
  [[nodiscard]] std::size_t frame_to_divide() const;
  /// The components of that frame's part to give. They are none if it must keep them all.
  [[nodiscard]] std::span<const Component> components_to_give(std::size_t at) const;
  /// Drops the frames before `at`, and returns their nodes.
  std::vector<OpenNode> take_frames_before(std::size_t at);
  void drop_pending(std::size_t words);
  /// Sets the literals that lead to a new task. Returns false if they are refuted.
  bool assume_task();
  /// Sets every variable of the task greedily. Returns false at a conflict that one flip does not
  /// end.
  bool extend_to_solution();
  void enter(Component component);
  [[nodiscard]] Lit choose(Component component) const;
  void begin_branch();
  void expand();
  void finish_branch();
  void finish_node();
  void resolve_conflict();
  void add_child(circuit::NodeId node);

  const std::vector<cnf::Role>& roles_;
  exec::Meter& meter_;
  cnf::Propagator propagator_;
  Splitter splitter_;
  Cache cache_;
  circuit::Circuit circuit_;
  const SharedCache& shared_;
  const SharedClauses& shared_clauses_;
  std::uint64_t next_shared_clause_ = 0;
  std::span<const double> priority_;
  circuit::NodeId tag_;
  /// The nodes before this one are part of a solution, or are no longer in the cache.
  circuit::NodeId final_nodes_ = 0;
  /// The branches of this many frames, from the first on, are known to be part of a solution.
  std::size_t satisfiable_frames_ = 0;
  /// The literals of a task that has not started, and the level at which they end.
  std::vector<Lit> assumptions_;
  std::uint32_t base_ = 0;
  std::uint64_t next_extension_ = 0;
  /// Whether the next extension takes random values. False ones suit most formulas, but would fail
  /// in the same way each time.
  bool extend_at_random_ = false;
  exec::Random random_;
  std::vector<Frame> frames_;
  /// The branches of the frames' unfinished nodes, in the circuit's layout.
  std::vector<std::uint32_t> pending_;
  std::vector<Var> free_;
  /// Whether the top frame's level still has to be propagated.
  bool must_propagate_ = true;
  std::size_t learned_limit_;
  std::uint64_t decisions_ = 0;
  std::uint64_t cache_hits_ = 0;
};

}  // namespace lovasz::methods
