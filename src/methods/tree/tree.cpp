// The method `tree`: Algorithms 1 and 2 (MarginalApproximator and RecursiveApproximator) of He,
// Wang and Yin, "Deterministic Counting Lovász Local Lemma beyond Linear Programming". The marginal
// of v is the average of its marginals given each value of a nearby variable u, weighted by the
// marginal of u, and both are bounded recursively. Once only fixed variables surround v, its
// component is counted exactly. The paper's D is the marginal less theta, rescaled, and every step
// is linear, so the marginal itself is carried, as an interval for each value. A truncated leaf
// returns all that local uniformity allows, so the intervals hold at any depth. With the paper's
// parameters and truncation at L, a marginal takes time poly(n, q^(k L Delta^2)) (Proposition
// 4.20). guide.cpp multiplies marginals into a count.

#include "exec/pool.hpp"
#include "methods/common/attempt.hpp"
#include "methods/tree/guide.hpp"

namespace lovasz::methods {
namespace {

class RecursiveApproximator {
 public:
  /// A call of the recursion. `path` holds the values that it adds to the guiding assignment.
  struct Call {
    /// A value of kUnset stands for the paper's star.
    std::vector<model::Pin> path;
    model::Var v = 0;
    /// Estimates the factor by which this call's width enters the width at the root.
    double weight = 1;
    std::size_t stars = 1;
  };
  /// Answers the calls below the top part of a tree, when the tree is split into tasks.
  using Delegate = std::function<Box(const Call&)>;

  RecursiveApproximator(const LocalUniformity& uniformity, const Control& control)
      : uniformity_(uniformity), partial_(uniformity, control), finder_(uniformity) {}

  Box run(std::span<const model::Pin> guide, std::size_t count, const Call& call,
          TreeBudget& tree_budget, const Delegate& delegate = nullptr) {
    partial_.follow(guide, count);
    tree_budget_ = &tree_budget;
    delegate_ = delegate;
    top_nodes_ = 0;
    const Freezing::Mark mark = state().mark();
    for (const model::Pin pin : call.path) push(pin);
    Box box = approximate(call.v, call.weight, call.stars);
    while (!path_.empty()) pop(mark);
    return box;
  }

 private:
  /// The top part ends at a node with less than this share of the root's width, or after kTopNodes.
  static constexpr double kTopShare = 1.0 / 32;
  static constexpr std::size_t kTopNodes = 1000;
  /// At about 300 bytes a level, this fits the smallest stack of any back end.
  static constexpr std::size_t kLongestPath = 1000;

  Freezing& state() { return partial_.state(); }

  void push(model::Pin pin) {
    path_.push_back(pin);
    if (pin.value == model::kUnset) return state().star(pin.var);
    tree_budget_->spend(state().assign(pin.var, pin.value));
  }
  void pop(Freezing::Mark mark) {
    if (path_.back().value == model::kUnset) state().unstar(path_.back().var);
    path_.pop_back();
    state().undo(mark);
  }

  Box approximate_child(model::Pin pin, model::Var v, double weight, std::size_t stars) {
    const Freezing::Mark mark = state().mark();
    push(pin);
    Box box = approximate(v, weight, stars);
    pop(mark);
    return box;
  }

  /// Algorithm 2. `v` is starred.
  Box approximate(model::Var v, double weight, std::size_t stars) {
    Box box = partial_.box(v, *tree_budget_);
    const double width = widest(box);
    if (delegate_ && top_nodes_++ == 0) root_width_ = width;
    if (delegate_ && (weight * width < kTopShare * root_width_ || top_nodes_ > kTopNodes)) {
      return delegate_({path_, v, weight, stars});
    }
    const Region region = finder_.find({&v, 1}, state(), state(), *tree_budget_);
    if (region.constraints.empty()) return box;
    const bool too_deep = uniformity_.too_deep(stars, region.frozen, tree_budget_->depth()) ||
                          path_.size() > kLongestPath;
    if (tree_budget_->truncates(weight * width, too_deep)) return box;
    const model::Var u = region.next;
    if (u == model::kNoVar) {
      return narrowed(box,
                      partial_.exact_marginal(region.constraints, v, *tree_budget_).value_or(box));
    }

    const Box u_bounds = partial_.box(u, *tree_budget_);
    tree_budget_->spend(u_bounds.size() * u_bounds.size() * box.size() + 100);
    std::vector<Box> given(u_bounds.size(), box);
    for (std::size_t a = 0; a < u_bounds.size(); ++a) {
      const model::Pin pin{u, static_cast<model::Value>(a)};
      if (u_bounds[a].upper > 0)
        given[a] = approximate_child(pin, v, weight * u_bounds[a].upper, stars);
    }
    const Box shares = approximate_child({u, model::kUnset}, u, weight * 2 * width, stars + 1);
    return narrowed(box, mixture(shares, given));
  }

  static Box narrowed(Box box, const Box& by) {
    for (std::size_t a = 0; a < box.size(); ++a) box[a] = by[a].within(box[a]);
    tighten(box);
    return box;
  }

  const LocalUniformity& uniformity_;
  PartialAssignment partial_;
  RegionFinder finder_;
  std::vector<model::Pin> path_;
  TreeBudget* tree_budget_ = nullptr;
  Delegate delegate_;
  std::size_t top_nodes_ = 0;
  double root_width_ = 0;
};

/// Algorithm 1. To split a tree, its top is walked twice: to list the subtrees, and after they have
/// run as tasks, to combine them. No weight depends on a result, so both walks take the same way.
Box approximate_marginal(exec::Pool<RecursiveApproximator>& pool, std::span<const model::Pin> guide,
                         std::size_t count, model::Var v, TreeBudget& tree_budget,
                         const model::Measure& measure) {
  const auto walk = [&](const RecursiveApproximator::Call& call, TreeBudget& current,
                        const RecursiveApproximator::Delegate& delegate) {
    return pool.with([&](RecursiveApproximator& approximator) {
      return approximator.run(guide, count, call, current, delegate);
    });
  };
  const RecursiveApproximator::Call root{{{v, model::kUnset}}, v};
  if (!tree_budget.pass().split_subtrees) return walk(root, tree_budget, nullptr);

  std::vector<RecursiveApproximator::Call> calls;
  TreeBudget listing = tree_budget.fork();
  walk(root, listing, [&](const RecursiveApproximator::Call& call) {
    calls.push_back(call);
    return Box(static_cast<std::size_t>(measure.domain(call.v)), kAnyProbability);
  });
  tree_budget.note(TreeBudget::kWork, listing.events()[TreeBudget::kWork]);
  std::vector<Box> boxes(calls.size());
  std::vector<TreeBudget> subtrees(calls.size(), tree_budget.fork());
  tree_budget.pass().context.executor().for_each(calls.size(), [&](std::uint64_t i) {
    // The task counts in a copy, since neighbours in `subtrees` would share cache lines.
    TreeBudget own = subtrees[i];
    boxes[i] = walk(calls[i], own, nullptr);
    subtrees[i] = own;
  });
  for (const TreeBudget& subtree : subtrees) tree_budget.join(subtree);
  tree_budget.note(TreeBudget::kSubtreeTasks, calls.size());
  std::size_t next = 0;
  return walk(root, tree_budget,
              [&](const RecursiveApproximator::Call& /*call*/) { return boxes[next++]; });
}

exec::Resumable<Outcome> estimate_by_tree(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const model::ProblemPtr& problem = attempt.problem();
  const auto uniformity = std::make_shared<const LocalUniformity>(
      problem, "tree", LocalUniformity::Need::kSolution, context);
  const auto pool = std::make_shared<exec::Pool<RecursiveApproximator>>(
      [=] { return std::make_unique<RecursiveApproximator>(*uniformity, context.control()); });
  const auto approximate = [=](std::span<const model::Pin> guide, std::size_t count, model::Var v,
                               TreeBudget& tree_budget) {
    return approximate_marginal(*pool, guide, count, v, tree_budget, problem->measure);
  };
  co_return Offer{guided_estimator("tree", uniformity, approximate, context)};
}

}  // namespace

extern constexpr Method kTree{.name = "tree",
                              .suits = "very sparse formulas",
                              .paper = "He, Wang and Yin 2023",
                              .marginals = {Guarantee::kCertified, estimate_by_tree},
                              .count = {Guarantee::kCertified, estimate_by_tree},
                              .takes = Bundle::kAny,
                              .options = {"--depth", "--guide"}};

}  // namespace lovasz::methods
