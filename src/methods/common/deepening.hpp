// What the deterministic methods share: each expands a tree for every factor of the count, or for
// every variable, and all the trees are deepened until the intervals are narrow enough.
#pragma once

#include <array>
#include <atomic>

#include "methods/common/estimator.hpp"

namespace lovasz::methods {

/// Counts the nodes and the work of one expansion of one tree, and stops it at the budget. The
/// counts depend on no thread and no earlier expansion.
class TreeBudget {
 public:
  enum Event : std::uint8_t {
    kWork,
    kNodes,
    kTruncatedLeaves,
    kExactLeaves,
    kOverflowConstraints,
    kLpSolves,
    kSubtreeTasks,
    kEvents
  };
  using Events = std::array<std::uint64_t, kEvents>;

  /// The settings and the work budget that are shared by trees that are expanded together.
  struct Pass {
    const exec::Context& context;
    std::uint32_t depth = 0;
    /// Whether subtrees become tasks, because there are too few trees to keep the threads busy.
    bool split_subtrees = false;
    std::uint64_t budget = 0;
    std::atomic<std::uint64_t> spent = 0;
  };
  /// Thrown by spend() once the pass has used up its budget.
  struct OverBudget {};

  TreeBudget(Pass& pass, double tolerance) : pass_(&pass), tolerance_(tolerance) {}

  [[nodiscard]] const Pass& pass() const { return *pass_; }
  [[nodiscard]] std::uint32_t depth() const { return pass_->depth; }
  /// The most that any truncated leaf added to the interval's width.
  [[nodiscard]] double widest_leaf() const { return widest_leaf_; }
  [[nodiscard]] const Events& events() const { return events_; }

  /// Decides whether a node becomes a truncated leaf. It does if the `width` that it would add to
  /// the interval is within the tolerance, or if the method's own condition `too_deep` holds.
  bool truncates(double width, bool too_deep) {
    ++events_[kNodes];
    if (width > tolerance_ && !too_deep) return false;
    ++events_[kTruncatedLeaves];
    widest_leaf_ = std::max(widest_leaf_, width);
    return true;
  }
  void note(Event event, std::uint64_t times = 1) { events_[event] += times; }
  void spend(std::uint64_t work) {
    events_[kWork] += work;
    unreported_ += work;
    if (unreported_ >= kReportEvery) report();
  }

  /// fork() gives fresh counts to a subtree that runs as its own task, and join() adds them back.
  [[nodiscard]] TreeBudget fork() const { return {*pass_, tolerance_}; }
  void join(const TreeBudget& subtree);
  /// Adds the latest work to the pass, and throws OverBudget if that is too much.
  void report();

 private:
  static constexpr std::uint64_t kReportEvery = 1 << 16;

  Pass* pass_;
  double tolerance_;
  double widest_leaf_ = 0;
  Events events_{};
  std::uint64_t unreported_ = 0;
};

/// A deterministic method. Its functions are called from many threads at once.
struct Expansion {
  std::string name;
  /// The count is a product of this many factors, and `factor` bounds the logarithm of one.
  std::size_t factors = 0;
  std::function<Interval(std::size_t, TreeBudget&)> factor;
  std::function<Box(model::Var, TreeBudget&)> marginal;
};

exec::Resumable<> deepen_count(Expansion expansion, const Goal& goal, const exec::Context& context,
                               Bounds& best);
exec::Resumable<> deepen_marginals(Expansion expansion, std::span<const model::Var> variables,
                                   const Goal& goal, const exec::Context& context, Bounds& best);
/// Expands the trees deeper and deeper, until the intervals are as narrow as the goal asks.
Estimator deepening_estimator(const Expansion& expansion, const exec::Context& context);

}  // namespace lovasz::methods
