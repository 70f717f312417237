#include "model/components.hpp"

#include <algorithm>
#include <numeric>

#include "model/queries.hpp"
#include "model/shared_union_find.hpp"

namespace lovasz::model {

namespace {

/// Joins the unset variables of each constraint that the pins do not satisfy.
///
/// In a large formula each variable's set is a cache miss. But the first constraints mostly form
/// one giant set, and a bit for each of its members spares the later ones those misses (Sutton,
/// Ben-Nun and Barak, "Optimizing Parallel Graph Connectivity Computation via Subgraph Sampling").
class ScopeJoiner {
 public:
  ScopeJoiner(const Problem& whole, const Pinning& pins, exec::Executor& executor)
      : sets(whole.variables, executor),
        representatives(whole.constraints()),
        whole_(whole),
        pins_(pins) {
    const std::span starts(whole.clauses.starts);
    const auto sampled =
        static_cast<ConstraintId>(std::ranges::lower_bound(starts.first(starts.size() - 1),
                                                           std::uint64_t{2} * whole.variables) -
                                  starts.begin());
    executor.for_ranges(sampled,
                        [&](std::size_t begin, std::size_t end) { join<false>(begin, end); });
    if (sampled != 0 && representatives[sampled / 2] != kNoVar)
      giant_ = sets.find(representatives[sampled / 2]);
    in_giant_.resize(whole.variables / 64 + 1);
    executor.for_ranges(whole.variables, [&](std::size_t begin, std::size_t end) {
      for (auto v = static_cast<Var>(begin); v < end; ++v)
        in_giant_[v / 64] |= std::uint64_t{sets.find(v) == giant_} << (v % 64);
    });
    executor.for_ranges(whole.constraints() - sampled, [&](std::size_t begin, std::size_t end) {
      join<true>(sampled + begin, sampled + end);
    });
  }

  SharedUnionFind sets;
  /// A variable in each constraint's set, or kNoVar if it is satisfied or has no unset variable.
  RawArray<Var> representatives;

 private:
  template <bool KnowsGiant>
  void join(std::size_t begin, std::size_t end) {
    constexpr ConstraintId kAhead = 4;
    const bool pinned = !pins_.trail().empty();
    for (auto c = static_cast<ConstraintId>(begin); c < end; ++c) {
      if (!KnowsGiant && c + kAhead < end) {
        for (const Lit lit : whole_.clauses[c + kAhead]) sets.prefetch(lit.var());
      }
      representatives[c] = kNoVar;
      if ((pinned || !whole_.is_clause(c)) && satisfied(whole_, c, pins_.values())) continue;
      Var root = kNoVar;
      bool meets_giant = false;
      for (const Lit lit : whole_.scope(c)) {
        const Var v = lit.var();
        if (KnowsGiant && ((in_giant_[v / 64] >> (v % 64)) & 1) != 0) {
          meets_giant = true;
        } else if (!pinned || pins_.unset(v)) {
          root = root == kNoVar ? v : sets.join(root, v);
        }
      }
      if (meets_giant && root != kNoVar) sets.join(giant_, root);
      representatives[c] = meets_giant ? giant_ : root;
    }
  }

  const Problem& whole_;
  const Pinning& pins_;
  Var giant_ = kNoVar;
  std::vector<std::uint64_t> in_giant_;
};

/// Numbers the roots of the sets that have a constraint, in order, and gives all other variables
/// kNoVar. Returns those numbers, and how many there are.
std::pair<RawArray<std::uint32_t>, std::uint32_t> number_roots(ScopeJoiner& joined, Var variables,
                                                               exec::Executor& executor) {
  auto numbers = make_array<std::uint32_t>(variables, executor, [](Var /*v*/) { return kNoVar; });
  executor.for_ranges(joined.representatives.size(), [&](std::size_t begin, std::size_t end) {
    for (Var& v : std::span(joined.representatives).subspan(begin, end - begin)) {
      if (v == kNoVar) continue;
      v = joined.sets.find(v);
      // Writing only once keeps the threads from fighting over the cache line of a large set.
      const std::atomic_ref number(numbers[v]);
      if (number.load(std::memory_order_relaxed) != 0) number.store(0, std::memory_order_relaxed);
    }
  });
  std::vector<std::uint32_t> first = executor.map_ranges(variables, [&](std::size_t begin,
                                                                        std::size_t end) {
    return static_cast<std::uint32_t>(std::count(numbers.data() + begin, numbers.data() + end, 0U));
  });
  first.push_back(0);
  std::exclusive_scan(first.begin(), first.end(), first.begin(), 0U);
  executor.for_ranges(variables, [&](std::size_t begin, std::size_t end) {
    std::uint32_t next = first[begin / exec::Executor::kRange];
    for (std::size_t v = begin; v < end; ++v) {
      if (numbers[v] == 0) numbers[v] = next++;
    }
  });
  return {std::move(numbers), first.back()};
}

}  // namespace

Components::Components(ProblemPtr problem, Pinning pins, exec::Executor& executor)
    : problem_(std::move(problem)), pins_(std::move(pins)), rename_(problem_->variables) {
  const Problem& whole = *problem_;
  ScopeJoiner joined(whole, pins_, executor);
  const auto numbered = number_roots(joined, whole.variables, executor);
  const RawArray<std::uint32_t>& numbers = numbered.first;
  const std::uint32_t count = numbered.second;
  constraints_ =
      invert(count, whole.constraints(), executor, [&](ConstraintId c, const auto& emit) {
        if (joined.representatives[c] != kNoVar) emit(numbers[joined.representatives[c]]);
      });
  // The free variables come as one more list.
  variables_ = invert(count + 1, whole.variables, executor, [&](Var v, const auto& emit) {
    const std::uint32_t number = numbers[joined.sets.find(v)];
    if (number != kNoVar || pins_.unset(v)) emit(std::min(number, count));
  });
  free_.assign(variables_[count].begin(), variables_[count].end());
  variables_.starts.pop_back();
}

Part Components::extract(std::span<const std::uint32_t> which, exec::Executor& executor) {
  std::vector<Var> members;
  for (const std::uint32_t i : which) {
    members.insert(members.end(), variables(i).begin(), variables(i).end());
  }
  return build(std::move(members), which, executor);
}

Part Components::extract_with_free(std::uint32_t i, exec::Executor& executor) {
  const bool few = free_.size() <= variables(i).size() / 8;
  if (!few || problem_->projection || variables(i).size() + free_.size() != problem_->variables) {
    return extract({&i, 1}, executor);
  }
  free_.clear();
  return build(indices(problem_->variables), {&i, 1}, executor);
}

Part Components::build(std::vector<Var> variables, std::span<const std::uint32_t> which,
                       exec::Executor& executor) {
  const Problem& whole = *problem_;
  if (which.size() == 1 && variables.size() == whole.variables && !whole.projection &&
      constraints(which.front()).size() == whole.constraints()) {
    return {problem_, std::move(variables)};
  }
  auto part = std::make_shared<Problem>();
  part->variables = static_cast<std::uint32_t>(variables.size());
  part->network = whole.network;
  part->weight_error = whole.weight_error;
  std::vector<Var> shown;
  for (Var v = 0; v < part->variables; ++v) {
    rename_[variables[v]] = v;
    const bool shows = whole.shows(variables[v]);
    if (shows) shown.push_back(v);
    part->measure.copy(v, whole.measure, variables[v], shows);
  }
  if (shown.size() < variables.size()) part->projection = std::move(shown);
  std::vector<ConstraintId> clauses;
  for (const std::uint32_t i : which) {
    const auto others = std::ranges::lower_bound(constraints(i), whole.clauses.size());
    clauses.insert(clauses.end(), constraints(i).begin(), others);
    for (const ConstraintId c : std::span(others, constraints(i).end()))
      part->others.push_back(whole.other(c).restricted(pins_.values(), whole.measure, rename_));
  }
  const bool pinned = !pins_.trail().empty();
  part->clauses = make_lists<Lit>(clauses.size(), executor, [&](std::size_t i, const auto& emit) {
    for (const Lit lit : whole.clauses[clauses[i]]) {
      if (!pinned || pins_.unset(lit.var())) emit(Lit::of(rename_[lit.var()], lit.positive()));
    }
  });
  return {std::move(part), std::move(variables)};
}

}  // namespace lovasz::model
