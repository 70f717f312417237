#include "methods/common/deepening.hpp"

#include <fmt/format.h>

#include <bit>
#include <utility>

#include "lovasz/error.hpp"

namespace lovasz::methods {
namespace {

constexpr std::array<const char*, TreeBudget::kEvents> kEventNames{
    "work",      "nodes",        "truncated_leaves", "exact_leaves", "overflow_constraints",
    "lp_solves", "subtree_tasks"};

/// Expands a set of trees to increasing depths, and keeps the best intervals that each has given.
class IterativeDeepening {
 public:
  using Expand = std::function<void(std::size_t, TreeBudget&, std::span<Interval>)>;
  /// Drops from a list the trees that need no more work.
  using DropFinished = std::function<void(std::vector<std::uint32_t>&)>;

  /// With `summed`, the widths add up, so one tolerance serves all the trees.
  IterativeDeepening(std::string name, model::Lists<Interval>& intervals, bool summed,
                     Expand expand, const Goal& goal, const exec::Context& context, Bounds& best)
      : name_(std::move(name)),
        intervals_(intervals),
        summed_(summed),
        expand_(std::move(expand)),
        goal_(goal),
        context_(context),
        counters_(best.counters),
        fallback_(best.fallback),
        widest_leaves_(intervals.size(), kInfinity) {}

  exec::Resumable<> deepen(const DropFinished& drop_finished) {
    // At this depth the tolerance is far below what doubles resolve.
    constexpr std::uint32_t kDeepest = 32;
    std::vector<std::uint32_t> open = model::indices(intervals_.size());
    co_await expand_level(open);
    initial_widths_ = widest_leaves_;
    if (summed_ && !open.empty())
      std::ranges::fill(initial_widths_, std::ranges::max(widest_leaves_));
    for (depth_ = 1; depth_ <= std::min(goal_.depth.value_or(kDeepest), kDeepest); ++depth_) {
      if (!goal_.depth) drop_finished(open);
      if (open.empty()) co_return;
      std::vector<std::uint32_t> changing = open;
      std::erase_if(changing, [&](std::uint32_t i) { return widest_leaves_[i] <= tolerance(i); });
      co_await expand_level(changing);
    }
    if (!goal_.depth) drop_finished(open);
    if (goal_.depth || open.empty()) co_return;
    throw OutOfReach(
        name_ +
        " cannot narrow the interval further: rounding limits it, or a leaf is too large to count");
  }

 private:
  [[nodiscard]] double tolerance(std::size_t i) const {
    return depth_ == 0 ? kInfinity : std::ldexp(initial_widths_[i], -2 * static_cast<int>(depth_));
  }
  [[nodiscard]] std::uint64_t budget_left() const {
    return goal_.budget - std::min(goal_.budget, spent_);
  }

  /// A few trees go first, so that a level that is far beyond the budget wastes little of it.
  exec::Resumable<> expand_level(const std::vector<std::uint32_t>& trees) {
    constexpr std::size_t kStride = 32;
    if (trees.empty()) co_return;
    context_.control().begin("expanding trees", trees.size());
    std::array<std::vector<std::uint32_t>, 2> batches;
    const bool probe = depth_ > 0 && trees.size() >= kStride * kStride;
    for (std::size_t i = 0; i < trees.size(); ++i) {
      batches[probe && i % kStride == kStride / 2 ? 0 : 1].push_back(trees[i]);
    }
    const std::uint64_t before = spent_;
    if (depth_ == 0) {
      // This pass reads each tree's root once, and always has an answer for a timeout.
      run_pass(batches[1], exec::Meter::kUnlimited);
    } else if (probe) {
      co_await pay_and_run(batches[0], last_level_work_ / 4, budget_left() / kStride);
      co_await pay_and_run(batches[1], (spent_ - before) * kStride * 5 / 4, budget_left());
    } else {
      co_await pay_and_run(batches[1], 8 * last_level_work_, budget_left());
    }
    last_level_work_ = spent_ - before;
    counters_[name_ + ".depth"] = depth_;
    // Depth 0 uses only the certificate, which is a fallback for every method except decay.
    if (depth_ == 0 && name_ != "decay" && counters_.contains(name_ + ".truncated_leaves")) {
      fallback_ = {"certificate", name_ +
                                      " expanded no tree: its interval comes from the local "
                                      "lemma certificate alone. A smaller --epsilon or a "
                                      "--depth makes it go deeper"};
    }
  }

  /// A pass cannot be paused. So where methods take turns it pays for a guess at its work, and if
  /// that is too little, starts again with more. What a pass leaves over goes to the next.
  exec::Resumable<> pay_and_run(const std::vector<std::uint32_t>& trees, std::uint64_t guess,
                                std::uint64_t budget) {
    constexpr std::uint64_t kLeast = 100'000;
    // The trees count their work in larger units than exec::Meter does.
    constexpr std::uint64_t kPricePerUnit = 3;
    std::uint64_t allowed = goal_.takes_turns ? std::max({guess, prepaid_, kLeast}) : budget;
    for (;; allowed *= 4) {
      allowed = std::min(allowed, budget);
      if (goal_.takes_turns)
        co_yield kPricePerUnit*(allowed - std::min(allowed, std::exchange(prepaid_, 0)));
      const std::uint64_t before = spent_;
      if (run_pass(trees, allowed)) {
        prepaid_ = allowed - (spent_ - before);
        co_return;
      }
      if (allowed == budget)
        throw OutOfReach(fmt::format("{} passed its work budget at depth {}", name_, depth_));
    }
  }

  /// Returns false if the pass exceeds its budget. It is then discarded, since how far it got
  /// depends on the threads.
  bool run_pass(const std::vector<std::uint32_t>& trees, std::uint64_t budget) {
    constexpr std::size_t kFewTrees = 16;
    TreeBudget::Pass shared{context_, depth_, trees.size() < kFewTrees, budget};
    // `words` holds the events, the number of processes that gave up, and for each tree a done
    // flag, its widest leaf and its intervals. The sum makes all processes fail together.
    constexpr std::size_t kRefusals = TreeBudget::kEvents;
    std::vector<std::size_t> starts{kRefusals + 1};
    for (const std::uint32_t i : trees)
      starts.push_back(starts.back() + 2 + 2 * intervals_[i].size());
    std::vector<std::uint64_t> words(starts.back());
    std::optional<std::string> refusal;
    try {
      try {
        refusal = exec::refusal([&] { expand_all(trees, shared, starts, words); });
        words[kRefusals] = refusal ? 1 : 0;
      } catch (const TreeBudget::OverBudget&) {
        words[kRefusals] = 1;
      }
      context_.sum(words);
    } catch (const Stopped&) {
      record_results(trees, starts, words);
      throw;
    }
    if (refusal) throw OutOfReach(*refusal);
    if (words[kRefusals] != 0 || words[TreeBudget::kWork] > budget) return false;
    record_results(trees, starts, words);
    return true;
  }

  void expand_all(const std::vector<std::uint32_t>& trees, TreeBudget::Pass& shared,
                  const std::vector<std::size_t>& starts, std::vector<std::uint64_t>& words) {
    const std::size_t grain = std::clamp<std::size_t>(trees.size() / 1024, 1, 256);
    const auto task = [&](std::uint64_t index) {
      context_.control().check();
      const std::size_t end = std::min(trees.size(), (index + 1) * grain);
      TreeBudget total(shared, 0);
      Box found;
      for (std::size_t i = index * grain; i < end; ++i) {
        TreeBudget tree_budget(shared, tolerance(trees[i]));
        found.resize(intervals_[trees[i]].size());
        expand_(trees[i], tree_budget, found);
        total.join(tree_budget);
        std::uint64_t* word = &words[starts[i]];
        *word++ = 1;
        *word++ = std::bit_cast<std::uint64_t>(tree_budget.widest_leaf());
        for (const Interval interval : found) {
          *word++ = std::bit_cast<std::uint64_t>(interval.lower);
          *word++ = std::bit_cast<std::uint64_t>(interval.upper);
        }
      }
      for (std::size_t e = 0; e < TreeBudget::kEvents; ++e)
        std::atomic_ref(words[e]) += total.events()[e];
      total.report();
      context_.control().advance(end - index * grain);
    };
    context_.for_each_in_team((trees.size() + grain - 1) / grain, task);
  }

  void record_results(const std::vector<std::uint32_t>& trees,
                      const std::vector<std::size_t>& starts,
                      const std::vector<std::uint64_t>& words) {
    spent_ += words[TreeBudget::kWork];
    if (depth_ > 0) fallback_.reset();
    for (std::size_t e = 0; e < TreeBudget::kEvents; ++e) {
      if (words[e] != 0) counters_[name_ + "." + kEventNames[e]] += words[e];
    }
    for (std::size_t i = 0; i < trees.size(); ++i) {
      if (words[starts[i]] == 0) continue;
      std::size_t at = starts[i] + 1;
      const auto next = [&] { return std::bit_cast<double>(words[at++]); };
      widest_leaves_[trees[i]] = next();
      for (Interval& interval : intervals_.edit(trees[i]))
        interval = Interval{next(), next()}.within(interval);
    }
  }

  std::string name_;
  model::Lists<Interval>& intervals_;
  bool summed_;
  Expand expand_;
  const Goal& goal_;
  const exec::Context& context_;
  exec::Counters& counters_;
  std::optional<exec::Fallback>& fallback_;
  std::vector<double> widest_leaves_;
  std::vector<double> initial_widths_;
  std::uint32_t depth_ = 0;
  std::uint64_t spent_ = 0;
  std::uint64_t last_level_work_ = 0;
  std::uint64_t prepaid_ = 0;
};

/// Sums pairwise, so that a million terms widen the result by only twenty roundings.
Interval sum_of(std::span<const Interval> terms) {
  if (terms.size() <= 1) return terms.empty() ? Interval{} : terms.front();
  return sum_of(terms.first(terms.size() / 2)) + sum_of(terms.subspan(terms.size() / 2));
}

}  // namespace

void TreeBudget::join(const TreeBudget& subtree) {
  widest_leaf_ = std::max(widest_leaf_, subtree.widest_leaf_);
  for (std::size_t e = 0; e < kEvents; ++e) events_[e] += subtree.events_[e];
  unreported_ += subtree.unreported_;
  if (unreported_ >= kReportEvery) report();
}

void TreeBudget::report() {
  pass_->context.control().check();
  const std::uint64_t spent = pass_->spent += std::exchange(unreported_, 0);
  if (spent > pass_->budget) throw OverBudget{};
}

exec::Resumable<> deepen_count(Expansion expansion, const Goal& goal, const exec::Context& context,
                               Bounds& best) {
  model::Lists<Interval> logs;
  for (std::size_t i = 0; i < expansion.factors; ++i)
    logs.push(std::array{Interval{-kInfinity, kInfinity}});
  const auto add_up = [&] { best.log = sum_of(logs.items).within(best.log); };
  const auto expand = [&](std::size_t i, TreeBudget& tree_budget, std::span<Interval> found) {
    found[0] = expansion.factor(i, tree_budget);
  };
  const IterativeDeepening::DropFinished drop_finished = [&](std::vector<std::uint32_t>& open) {
    add_up();
    if (best.log.width() <= goal.width) open.clear();
  };
  IterativeDeepening trees(expansion.name, logs, true, expand, goal, context, best);
  try {
    co_await trees.deepen(drop_finished);
  } catch (const OutOfReach&) {
    add_up();
    throw;
  }
  add_up();
}

exec::Resumable<> deepen_marginals(Expansion expansion, std::span<const model::Var> variables,
                                   const Goal& goal, const exec::Context& context, Bounds& best) {
  const auto expand = [&](std::size_t i, TreeBudget& tree_budget, std::span<Interval> found) {
    std::ranges::copy(expansion.marginal(variables[i], tree_budget), found.begin());
  };
  const IterativeDeepening::DropFinished drop_finished = [&](std::vector<std::uint32_t>& open) {
    std::erase_if(open, [&](std::uint32_t i) { return widest(best.boxes[i]) <= goal.width; });
  };
  IterativeDeepening trees(expansion.name, best.boxes, false, expand, goal, context, best);
  co_await trees.deepen(drop_finished);
}

Estimator deepening_estimator(const Expansion& expansion, const exec::Context& context) {
  Estimator estimator;
  estimator.count = [=](const Goal& goal, Bounds& best) {
    return deepen_count(expansion, goal, context, best);
  };
  estimator.marginals = [=](std::span<const model::Var> variables, const Goal& goal, Bounds& best) {
    return deepen_marginals(expansion, variables, goal, context, best);
  };
  return estimator;
}

}  // namespace lovasz::methods
