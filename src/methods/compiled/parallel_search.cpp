#include "methods/compiled/parallel_search.hpp"

#include <algorithm>
#include <cmath>

#include "exec/random.hpp"

namespace lovasz::methods {
namespace {

/// The workers are halved if more than this share of their components had been compiled by another.
constexpr double kMostRepeated = 0.12;

/// A narrow decomposition dictates the order. A wide one only nudges the other scores.
double weight_of(const cnf::Cnf& cnf, const cnf::Decomposition& decomposition) {
  const auto active = static_cast<double>(cnf.variables() - cnf.removals.size());
  const double narrowness = std::min(active / std::max(decomposition.width, 1U), 20.0);
  return std::exp(narrowness) / std::max(active, 1.0);
}

double levels_of(const cnf::Decomposition& decomposition) {
  return decomposition.depth.empty() ? 1 : std::ranges::max(decomposition.depth) + 1;
}

/// Whether activity can put a variable before one that is higher in the decomposition.
bool activity_can_overrule(const cnf::Cnf& cnf, const cnf::Decomposition& decomposition) {
  return weight_of(cnf, decomposition) / levels_of(decomposition) <
         cnf::Propagator::kActivityMemory;
}

std::vector<double> priorities(const cnf::Cnf& cnf, const cnf::Decomposition& decomposition) {
  const double weight = weight_of(cnf, decomposition);
  const double deepest = levels_of(decomposition);
  std::vector<double> result;
  result.reserve(decomposition.depth.size());
  for (const std::uint32_t depth : decomposition.depth)
    result.push_back(weight * (1 - depth / deepest));
  return result;
}

/// Decides the variables in a random order and with random values, until a conflict.
void probe(cnf::Propagator& propagator, std::span<Var> variables, exec::Random& random,
           exec::Meter& meter) {
  for (; !variables.empty(); variables = variables.subspan(1)) {
    meter.spend(4);
    std::swap(variables.front(), variables[random.below(variables.size())]);
    if (!propagator.is_unset(variables.front())) continue;
    propagator.decide(Lit::of(variables.front(), random.flip(0.5)));
    if (propagator.propagate()) continue;
    propagator.analyze();
    break;
  }
  propagator.backtrack(0);
}

/// What probes learn from so many conflicts, or until the meter is exhausted. They decide only
/// counted variables, since only the order of those shapes the circuit.
std::vector<cnf::Propagator::Learned> learned_by_probes(const cnf::Cnf& cnf,
                                                        std::uint64_t conflicts,
                                                        exec::Meter& meter) {
  cnf::Propagator propagator(cnf.variables(), meter);
  for (const cnf::Clause& clause : cnf.clauses) propagator.add(clause);
  const std::vector<bool> removed = cnf.removed();
  std::vector<Var> counted;
  for (Var v = 0; v < cnf.variables(); ++v) {
    if (!removed[v] && cnf.roles[v] != cnf::Role::kHidden) counted.push_back(v);
  }
  exec::Random random({exec::kPilotSeed});
  // If most probes get through, conflicts do not shape the search, and the activities of the few
  // would only spoil the order that splits the formula.
  constexpr std::uint64_t kProbesOfDoubt = 64;
  std::uint64_t probes = 0;
  for (; propagator.conflicts() < conflicts && !meter.exhausted() &&
         probes < 2 * propagator.conflicts() + kProbesOfDoubt;
       ++probes) {
    probe(propagator, counted, random, meter);
  }
  if (probes > 2 * propagator.conflicts()) return {};
  return propagator.take_best_learned();
}

std::size_t cache_bytes(const CompilerSettings& settings) {
  return settings.cache_bytes != 0 ? settings.cache_bytes : settings.memory / 4;
}

/// Copies the nodes below `root` into one circuit, children first.
circuit::Circuit merged(const std::vector<circuit::Circuit>& circuits, circuit::NodeId root) {
  constexpr circuit::NodeId kNotYet = ~circuit::NodeId{0};
  std::vector<std::vector<circuit::NodeId>> numbers;
  numbers.reserve(circuits.size());
  for (const circuit::Circuit& circuit : circuits) numbers.emplace_back(circuit.size(), kNotYet);
  const auto number = [&](circuit::NodeId node) -> circuit::NodeId& {
    return numbers[Search::worker_of(node)][Search::own_number(node)];
  };
  circuit::Circuit result;
  result.reserve_like(circuits);
  std::vector<std::uint32_t> code;
  for (std::vector<circuit::NodeId> stack{root}; !stack.empty();) {
    const circuit::NodeId node = stack.back();
    const std::size_t height = stack.size();
    if (number(node) == kNotYet) {
      code.clear();
      circuits[Search::worker_of(node)].for_each_branch(
          Search::own_number(node), [&](circuit::Branch branch) {
            code.insert(code.end(), branch.code().begin(),
                        branch.code().end() - std::ssize(branch.children()));
            for (const circuit::NodeId child : branch.children()) {
              code.push_back(number(child));
              if (code.back() == kNotYet) stack.push_back(child);
            }
          });
      if (stack.size() != height) continue;
      number(node) = result.add(code);
    }
    stack.pop_back();
  }
  return result;
}

}  // namespace

ParallelSearch::Worker::Worker(const ParallelSearch& owner, std::uint32_t number)
    : meter(owner.control_),
      search(owner.cnf_,
             {owner.priorities_, owner.shared_, owner.shared_clauses_, cache_bytes(owner.settings_),
              owner.settings_.learned_clauses, number},
             meter) {}

ParallelSearch::ParallelSearch(const cnf::Cnf& cnf, const cnf::Decomposition& decomposition,
                               const CompilerSettings& settings, const Control& control)
    : cnf_(cnf),
      settings_(settings),
      control_(control),
      priorities_(priorities(cnf, decomposition)),
      conflicts_wanted_(activity_can_overrule(cnf, decomposition) ? settings.conflicts_before_fork
                                                                  : 0),
      shared_(cache_bytes(settings)),
      results_(1),
      next_adjustment_(std::max(settings.work_before_fork,
                                settings.work_per_literal_before_fork * cnf.literals())),
      next_growth_(next_adjustment_) {
  add_workers();
  busy_.push_back(workers_.front().get());
}

std::uint64_t ParallelSearch::run_round(std::size_t byte_limit) {
  // Short rounds share components sooner. Long ones let a worker keep the processor's caches and
  // its branch history, which is worth up to half of the time where workers share a thread.
  const std::uint64_t slice = std::clamp(work_ / (256 * active_), settings_.work_before_fork / 12,
                                         settings_.work_before_fork / 5);
  const std::size_t running = std::min(active_, busy_.size());
  const std::size_t room = (byte_limit - std::min(byte_limit, bytes())) / running;
  settings_.executor->for_each(running, [&](std::uint64_t i) {
    busy_[i]->meter.allow(slice);
    busy_[i]->search.run(busy_[i]->search.bytes() + room);
    if (active_ > 1 || !forks_.empty()) busy_[i]->search.try_to_make_final();
  });

  const std::uint64_t before = work_;
  for (Worker* const worker : std::span(busy_).first(running)) {
    work_ += worker->meter.unpaid();
    worker->search.share_learned(shared_clauses_);
    if (worker->search.done()) results_[worker->task] = worker->search.take_result();
  }
  if (!forks_.empty()) publish();
  std::erase_if(busy_, [](const Worker* worker) { return worker->search.done(); });
  if (work_ >= next_adjustment_) adjust_workers(byte_limit);
  if (busy_.size() < active_ && best_giver() != nullptr) fork();
  return work_ - before;
}

void ParallelSearch::publish() {
  std::vector<SharedCache::Source> sources;
  sources.reserve(busy_.size());
  for (Worker* const worker : busy_) sources.push_back(worker->search.final_components());
  const SharedCache::Published now = shared_.take(sources, *settings_.executor);
  published_.all += now.all;
  published_.repeated += now.repeated;
}

void ParallelSearch::adjust_workers(std::size_t byte_limit) {
  next_adjustment_ = work_ + work_ / 8;
  const SharedCache::Published seen = std::exchange(published_, {});
  const double repeated = static_cast<double>(seen.repeated) / static_cast<double>(seen.all + 8);
  if (repeated > kMostRepeated) {
    active_ = std::max<std::size_t>(1, active_ / 2);
    // It waits longer than usual before it tries again.
    next_growth_ = 3 * work_;
  } else if (work_ >= next_growth_ && 2 * repeated < kMostRepeated && bytes() < byte_limit / 4) {
    active_ = std::min(2 * active_, Search::kMostWorkers);
    // The workers thus grow in proportion to the work.
    next_growth_ = 2 * work_;
  }
}

// A lone search begins each second branch late, with all that the conflicts have taught it by then.
// Workers begin them early, and each decision that they make blindly can double what lies below it.
void ParallelSearch::share_probes(std::uint64_t conflicts) {
  if (conflicts >= conflicts_wanted_) return;
  // The search may be about to end, so the probes get less work than it has had.
  exec::Meter meter(control_, std::min(work_ / 2, settings_.work_before_fork));
  auto learned = learned_by_probes(cnf_, conflicts_wanted_ - conflicts, meter);
  probed_clauses_ = learned.size();
  shared_clauses_.add(SharedClauses::kNoWorker, std::move(learned));
  work_ += meter.spent();
}

ParallelSearch::Worker* ParallelSearch::best_giver() const {
  const auto to_give = [](const Worker* worker) { return worker->search.variables_to_give(); };
  const auto best = std::ranges::max_element(busy_, {}, to_give);
  return best != busy_.end() && to_give(*best) != 0 ? *best : nullptr;
}

void ParallelSearch::add_workers() {
  const std::size_t first = workers_.size();
  workers_.resize(active_);
  settings_.executor->for_each(active_ - first, [&](std::uint64_t i) {
    workers_[first + i] = std::make_unique<Worker>(*this, first + i);
  });
  // Each worker's own cache holds only what is not yet known to be right.
  if (first == 0) return;
  for (const auto& worker : workers_)
    worker->search.limit_cache(cache_bytes(settings_) / 2 / workers_.size());
}

void ParallelSearch::fork() {
  if (forks_.empty()) {
    publish();
    share_probes(busy_.front()->search.conflicts());
  }
  if (workers_.size() < active_) add_workers();
  std::vector<std::pair<Search*, const Search*>> takers_and_givers;
  for (const auto& taker : workers_) {
    if (!taker->search.done()) continue;
    Worker* const giver = busy_.size() < active_ ? best_giver() : nullptr;
    if (giver == nullptr) break;
    forks_.push_back({giver->task, giver->search.give(taker->search), results_.size()});
    giver->task = results_.size();
    taker->task = giver->task + 1;
    results_.resize(results_.size() + 2);
    busy_.push_back(taker.get());
    takers_and_givers.emplace_back(&taker->search, &giver->search);
  }
  settings_.executor->for_each(takers_and_givers.size(), [&](std::uint64_t i) {
    takers_and_givers[i].first->learn_from(*takers_and_givers[i].second);
  });
}

void ParallelSearch::join(Fork& fork) {
  Search& owner = workers_.front()->search;
  std::vector<std::uint32_t> branches = std::move(results_[fork.first_part]);
  const std::vector<std::uint32_t> second = std::move(results_[fork.first_part + 1]);
  if (fork.division.siblings) {
    // A branch with no literals, no free variables and two children.
    branches = {0, 0, 2, owner.add_node(branches), owner.add_node(second)};
  } else {
    branches.insert(branches.end(), second.begin(), second.end());
  }
  for (auto& above = fork.division.above; !above.empty(); above.pop_back()) {
    Search::OpenNode& node = above.back();
    if (branches.empty()) {
      node.code.resize(node.last_branch);
    } else {
      node.code.push_back(owner.add_node(branches));
      ++node.code[node.last_branch + circuit::Branch::kChildCount];
    }
    branches = std::move(node.code);
  }
  results_[fork.task] = std::move(branches);
}

circuit::Circuit ParallelSearch::take_circuit() {
  shared_.clear(*settings_.executor);
  for (; !forks_.empty(); forks_.pop_back()) join(forks_.back());
  if (results_.front().empty()) return {};
  const circuit::NodeId root = workers_.front()->search.add_node(results_.front());
  std::vector<circuit::Circuit> circuits(workers_.size());
  settings_.executor->for_each(workers_.size(), [&](std::uint64_t i) {
    circuits[i] = std::exchange(workers_[i], nullptr)->search.take_circuit();
  });
  workers_.clear();
  return circuits.size() == 1 ? std::move(circuits.front()) : merged(circuits, root);
}

std::size_t ParallelSearch::bytes() const {
  std::size_t sum = shared_.bytes();
  for (const auto& worker : workers_) sum += worker->search.bytes();
  return sum;
}

void ParallelSearch::add_counters(exec::Counters& counters) const {
  for (const auto& worker : workers_) worker->search.add_counters(counters);
  counters["compiled.cache_evictions"] += shared_.evictions();
  counters["compiled.forks"] += forks_.size();
  counters["compiled.sibling_forks"] +=
      std::ranges::count_if(forks_, [](const Fork& fork) { return fork.division.siblings; });
  counters["compiled.probed_clauses"] += probed_clauses_;
}

}  // namespace lovasz::methods
