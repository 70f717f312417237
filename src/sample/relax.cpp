#include "sample/relax.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <set>

#include "lovasz/error.hpp"
#include "model/queries.hpp"

namespace lovasz::sample {
namespace {

using model::ConstraintId;
using model::Var;

/// Bucket elimination that drops clauses, the least often violated first, wherever a bucket would
/// grow wider than the limit. The clauses that are left have about that treewidth.
class Thinning {
 public:
  Thinning(const model::Problem& problem, std::size_t width, exec::Meter& meter)
      : p_(model::violation_probabilities(problem)),
        width_(width),
        meter_(meter),
        clauses_(problem.clauses.size()),
        on_(problem.variables),
        size_(problem.variables),
        kept_(clauses_, true) {
    for (ConstraintId c = 0; c < clauses_; ++c) {
      std::vector<Var> scope;
      for (const model::Lit lit : problem.clauses[c]) scope.push_back(lit.var());
      add_edge(std::move(scope));
    }
    for (Var v = 0; v < problem.variables; ++v) queue_.emplace(size_[v] = bucket(v).size(), v);
  }

  std::vector<bool> run() {
    while (!queue_.empty()) {
      const Var v = queue_.begin()->second;
      if (size_[v] <= width_ || !drop_a_clause(v)) eliminate(v);
    }
    return kept_;
  }

 private:
  void add_edge(std::vector<Var> scope) {
    for (const Var v : scope) on_[v].push_back(edges_.size());
    edges_.push_back(std::move(scope));
  }

  void remove_edge(std::size_t edge) {
    for (const Var v : edges_[edge]) std::erase(on_[v], edge);
  }

  std::vector<Var> bucket(Var v) {
    std::vector<Var> all;
    for (const std::size_t edge : on_[v]) all.insert(all.end(), edges_[edge].begin(), edges_[edge].end());
    meter_.spend(8 * all.size());
    std::ranges::sort(all);
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
  }

  void refresh(const std::vector<Var>& variables) {
    for (const Var v : variables) {
      queue_.erase({size_[v], v});
      queue_.emplace(size_[v] = bucket(v).size(), v);
    }
  }

  /// Among equally likely clauses, drops the one whose variables are most crowded.
  bool drop_a_clause(Var v) {
    const auto cost = [&](std::size_t edge) {
      double crowding = 0;
      for (const Var u : edges_[edge]) crowding += static_cast<double>(size_[u]);
      return edge < clauses_ ? p_[edge] / crowding : 2;
    };
    const std::size_t edge = std::ranges::min(on_[v], {}, cost);
    if (edge >= clauses_) return false;
    kept_[edge] = false;
    remove_edge(edge);
    refresh(edges_[edge]);
    return true;
  }

  void eliminate(Var v) {
    queue_.erase({size_[v], v});
    std::vector<Var> rest = bucket(v);
    std::erase(rest, v);
    while (!on_[v].empty()) remove_edge(on_[v].back());
    if (rest.size() > 1) add_edge(rest);
    refresh(rest);
  }

  model::Array<double> p_;
  std::size_t width_;
  exec::Meter& meter_;
  /// Edges below this number are clauses, and the others stand for eliminated buckets.
  std::size_t clauses_;
  std::vector<std::vector<Var>> edges_;
  std::vector<std::vector<std::size_t>> on_;
  std::vector<std::size_t> size_;
  std::set<std::pair<std::size_t, Var>> queue_;
  std::vector<bool> kept_;
};

std::optional<Candidate> relax_to(const model::Problem& problem, std::size_t width,
                                  compile::Settings settings, std::uint64_t budget,
                                  const exec::Context& context) {
  exec::Meter meter(context.control());
  const std::vector<bool> kept = Thinning(problem, width, meter).run();
  auto easy = std::make_shared<model::Problem>();
  auto rest = std::make_shared<model::Problem>();
  easy->variables = rest->variables = problem.variables;
  easy->measure = problem.measure;
  rest->others = problem.others;
  for (ConstraintId c = 0; c < kept.size(); ++c) (kept[c] ? easy : rest)->clauses.push(problem.clauses[c]);

  const auto compilation = compile::Compiler(easy, settings, context.control()).run(budget);
  if (!compilation) return {};
  const compile::Evaluation evaluation(*compilation, {}, context.control());
  if (evaluation.count() == 0) return {};
  return rejection(circuit_proposal(evaluation), rest, budget, context);
}

}  // namespace

std::optional<Candidate> relax(const model::ProblemPtr& problem, compile::Settings settings,
                               std::uint64_t budget, const exec::Context& context) {
  constexpr std::array<std::size_t, 4> kWidths{6, 10, 14, 20};
  constexpr std::uint64_t kWorkPerLiteral = 4000;
  if (kWorkPerLiteral * problem->literals() > budget) return {};
  std::optional<Candidate> best;
  for (const std::size_t width : kWidths) {
    std::optional<Candidate> next;
    try {
      next = relax_to(*problem, width, settings, budget / kWidths.size(), context);
    } catch (const Stopped&) {
      throw;
    } catch (const OutOfReach&) {
      break;  // The compiler ran out of memory, as it would at any greater width.
    }
    if (getenv("DBG")) fprintf(stderr, "relax %zu: %g\n", width, next ? next->work : -1.0);
    if (best && (!next || next->work >= best->work)) break;
    best = std::move(next);
  }
  return best;
}

}  // namespace lovasz::sample
