#include "methods/compiled/search.hpp"

#include <algorithm>
#include <utility>

#include "lovasz/error.hpp"

namespace lovasz::methods {

Search::Search(const cnf::Cnf& cnf, const Setup& setup, exec::Meter& meter)
    : roles_(cnf.roles),
      meter_(meter),
      propagator_(cnf.variables(), meter),
      splitter_(cnf, propagator_, meter),
      cache_(setup.cache_bytes),
      shared_(setup.shared),
      shared_clauses_(setup.clauses),
      priority_(setup.priorities),
      tag_(setup.worker << kOwnBits),
      random_({exec::kPilotSeed, exec::Purpose::kSolve, setup.worker}),
      learned_limit_(setup.learned_clauses) {
  for (const cnf::Clause& clause : cnf.clauses) propagator_.add(clause);
  if (setup.worker != 0) return;
  frames_.push_back({splitter_[0], {}});
  begin_branch();
}

std::size_t Search::old_open_decisions() const {
  return static_cast<std::size_t>(std::ranges::count_if(frames_, [&](const Frame& frame) {
    return frame.alternative && frame.decided_at < meter_.spent() / 2;
  }));
}

std::size_t Search::frame_to_divide() const {
  std::size_t at = 0;
  while (at + 1 < frames_.size() && !frames_[at].alternative && frames_[at + 1].last) ++at;
  return at;
}

std::span<const Component> Search::components_to_give(std::size_t at) const {
  const Frame& frame = frames_[at];
  if (frame.alternative) return {&frame.component, 1};
  // Learned clauses could prune one worker's component wrongly if another's had no solution.
  if (at + 1 == frames_.size() || at >= satisfiable_frames_) return {};
  const std::size_t left = frames_[at + 1].stack.components - frame.next_child;
  return splitter_.components().subspan(frame.next_child, (left + 1) / 2);
}

std::uint32_t Search::variables_to_give() const {
  std::uint32_t sum = 0;
  for (const Component part : components_to_give(frame_to_divide())) sum += part.variables;
  return sum;
}

Search::Division Search::give(Search& taker) {
  const std::size_t at = frame_to_divide();
  const auto components = components_to_give(at);
  const std::optional<Lit> alternative = std::exchange(frames_[at].alternative, {});
  const auto level = static_cast<std::uint32_t>(base_ + at);
  const auto path = propagator_.trail_through(alternative ? level - 1 : level);
  taker.base_ = 0;
  taker.assumptions_.assign(path.begin(), path.end());
  if (alternative) taker.assumptions_.push_back(*alternative);
  taker.splitter_.restart(splitter_, components);
  taker.frames_.assign(1, {taker.splitter_[0], {}});
  taker.begin_branch();

  Division division{take_frames_before(at), !alternative};
  Frame& root = frames_.front();
  if (alternative) {
    // The earlier siblings' nodes are right only if one of the two branches has a solution.
    cache_.forget_before(tagged(root.nodes));
    final_nodes_ = std::max(final_nodes_, root.nodes);
    return division;
  }
  taker.satisfiable_frames_ = 1;
  root.next_child += components.size();
  // The node so far goes above both tasks, and this one goes on with a branch that is empty.
  const std::size_t end = frames_[1].node_start;
  const std::size_t dropped = end - circuit::Branch::kHeader;
  division.above.push_back({{pending_.data(), pending_.data() + end}, root.branch_start});
  root.node_start = root.branch_start = dropped;
  drop_pending(dropped);
  std::fill_n(pending_.begin(), circuit::Branch::kHeader, 0);
  for (std::size_t i = 1; i < frames_.size(); ++i) {
    const Frame& parent = frames_[i - 1];
    frames_[i].last = parent.last && parent.next_child == frames_[i].stack.components;
  }
  return division;
}

void Search::learn_from(const Search& giver) {
  if (propagator_.restart_like(giver.propagator_)) next_shared_clause_ = giver.next_shared_clause_;
}

std::vector<Search::OpenNode> Search::take_frames_before(std::size_t at) {
  std::vector<OpenNode> nodes;
  for (std::size_t i = 0; i < at; ++i) {
    nodes.push_back(
        {{pending_.data() + frames_[i].node_start, pending_.data() + frames_[i + 1].node_start},
         frames_[i].branch_start - frames_[i].node_start});
  }
  frames_.erase(frames_.begin(), frames_.begin() + static_cast<std::ptrdiff_t>(at));
  base_ += static_cast<std::uint32_t>(at);
  satisfiable_frames_ -= std::min(satisfiable_frames_, at);
  drop_pending(frames_.front().node_start);
  return nodes;
}

void Search::drop_pending(std::size_t words) {
  pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(words));
  for (Frame& frame : frames_) {
    frame.node_start -= words;
    frame.branch_start -= words;
  }
}

bool Search::assume_task() {
  for (const Lit lit : std::exchange(assumptions_, {})) {
    if (propagator_.is_false(lit)) return false;
    if (propagator_.is_true(lit)) continue;
    propagator_.decide(lit);
    if (!propagator_.propagate()) return false;
  }
  base_ = propagator_.level();
  return true;
}

bool Search::extend_to_solution() {
  const auto holds = [&](Lit lit) {
    propagator_.decide(lit);
    if (propagator_.propagate()) return true;
    propagator_.backtrack(propagator_.level() - 1);
    return false;
  };
  meter_.spend(frames_.front().component.variables);
  return std::ranges::all_of(splitter_.variables(frames_.front().component), [&](Var v) {
    if (!propagator_.is_unset(v)) return true;
    const Lit first = Lit::of(v, extend_at_random_ && random_.flip(0.5));
    return holds(first) || holds(~first);
  });
}

void Search::try_to_make_final() {
  constexpr std::uint64_t kSearchPerExtension = 30;
  const std::uint64_t before = meter_.spent();
  if (done() || must_propagate_ || before < next_extension_) return;
  const std::uint32_t level = propagator_.level();
  if (extend_to_solution()) {
    final_nodes_ = circuit_.size();
    satisfiable_frames_ = frames_.size();
  } else {
    extend_at_random_ = !extend_at_random_;
  }
  propagator_.backtrack(level);
  next_extension_ = meter_.spent() + kSearchPerExtension * (meter_.spent() - before);
}

void Search::run(std::size_t byte_limit) {
  shared_clauses_.copy_to(worker(), propagator_, next_shared_clause_);
  if (!assumptions_.empty() && !assume_task()) frames_.clear();
  while (!frames_.empty() && (must_propagate_ || !meter_.exhausted()) && bytes() <= byte_limit) {
    if (std::exchange(must_propagate_, false)) {
      if (propagator_.propagate()) {
        expand();
      } else {
        resolve_conflict();
      }
    } else if (frames_.back().next_child < splitter_.mark().components) {
      enter(splitter_[frames_.back().next_child++]);
    } else {
      finish_branch();
    }
  }
}

void Search::enter(Component component) {
  const Cache::Key key = Cache::hashed(splitter_.key(component));
  shared_.prefetch(key);
  auto known = cache_.find(key);
  if (!known) known = shared_.find(key);
  if (known) {
    ++cache_hits_;
    return add_child(*known);
  }
  ++decisions_;
  if (propagator_.learned() >= learned_limit_) {
    propagator_.reduce();
    learned_limit_ = std::max(learned_limit_, propagator_.learned()) * 17 / 16 + 1;
  }
  const Lit decision = choose(component);
  // A component with only hidden variables needs one solution, and so no second branch.
  const bool counted = roles_[decision.var()] != cnf::Role::kHidden;
  const bool last = frames_.back().last && frames_.back().next_child == splitter_.mark().components;
  frames_.push_back(
      {component, counted ? std::optional(~decision) : std::nullopt, pending_.size()});
  frames_.back().last = last;
  frames_.back().decided_at = meter_.spent();
  propagator_.decide(decision);
  begin_branch();
}

/// Counted variables come before hidden ones, or two branches could share a projected solution.
Lit Search::choose(Component component) const {
  std::pair<bool, double> best{false, -1};
  Var chosen = 0;
  for (const Var v : splitter_.variables(component)) {
    const std::pair score{roles_[v] != cnf::Role::kHidden,
                          priority_[v] + splitter_.frequency(v) + propagator_.activity(v)};
    if (score > best) {
      best = score;
      chosen = v;
    }
  }
  return Lit::of(chosen, false);
}

void Search::begin_branch() {
  Frame& frame = frames_.back();
  frame.branch_start = pending_.size();
  frame.nodes = circuit_.size();
  frame.stack = splitter_.mark();
  frame.next_child = frame.stack.components;
  satisfiable_frames_ = std::min(satisfiable_frames_, frames_.size() - 1);
  must_propagate_ = true;
}

void Search::expand() {
  const Frame& frame = frames_.back();
  const std::size_t start = frame.branch_start;
  pending_.resize(start + circuit::Branch::kHeader, 0);
  free_.clear();
  splitter_.split(frame.component, pending_, free_);
  std::erase_if(free_, [&](Var v) { return roles_[v] == cnf::Role::kHidden; });
  pending_[start] = static_cast<std::uint32_t>(pending_.size() - start - circuit::Branch::kHeader);
  pending_[start + 1] = static_cast<std::uint32_t>(free_.size());
  pending_.insert(pending_.end(), free_.begin(), free_.end());
}

void Search::add_child(circuit::NodeId node) {
  pending_.push_back(node);
  ++pending_[frames_.back().branch_start + circuit::Branch::kChildCount];
}

void Search::finish_branch() {
  Frame& frame = frames_.back();
  if (frame.last) final_nodes_ = circuit_.size();
  if (frames_.size() == 1) return frames_.clear();
  splitter_.undo(frame.stack);
  propagator_.backtrack(propagator_.level() - 1);
  if (!frame.alternative) return finish_node();
  propagator_.decide(*frame.alternative);
  frame.alternative.reset();
  begin_branch();
}

circuit::NodeId Search::add_node(std::span<const std::uint32_t> branches) {
  if (own_number(circuit_.size() + 2) == 0)
    throw OutOfReach("compiled holds at most 2^26 nodes in each worker");
  return tagged(circuit_.add(branches));
}

void Search::finish_node() {
  const Frame frame = frames_.back();
  frames_.pop_back();
  const circuit::NodeId node = add_node(std::span(pending_).subspan(frame.node_start));
  pending_.resize(frame.node_start);
  cache_.insert(Cache::hashed(splitter_.key(frame.component)), node);
  add_child(node);
}

void Search::resolve_conflict() {
  const std::uint32_t level = std::max(propagator_.analyze(), base_);
  frames_.resize(level - base_ + 1);
  Frame& frame = frames_.back();
  cache_.truncate(tagged(frame.nodes));
  circuit_.truncate(frame.nodes);
  splitter_.undo(frame.stack);
  pending_.resize(frame.branch_start);
  if (level == base_) return frames_.clear();
  propagator_.backtrack(level - 1);
  if (frame.branch_start != frame.node_start) return finish_node();
  // No branch has succeeded yet. The asserted literal is implied, so one branch covers the
  // component, and the next decision is chosen afresh.
  frame.alternative.reset();
  propagator_.assert_learned();
  begin_branch();
}

void Search::add_counters(exec::Counters& counters) const {
  counters["compiled.decisions"] += decisions_;
  counters["compiled.conflicts"] += propagator_.conflicts();
  counters["compiled.cache_hits"] += cache_hits_;
  counters["compiled.cache_evictions"] += cache_.evictions();
  counters["compiled.nodes"] += circuit_.size();
}

}  // namespace lovasz::methods
