#include <algorithm>
#include <array>
#include <iterator>
#include <optional>
#include <utility>

#include "cnf/preprocess.hpp"
#include "model/pinning.hpp"

namespace lovasz::cnf {
namespace {

constexpr std::size_t kMostPairs = 400;
constexpr std::size_t kLongestResolvent = 16;
constexpr int kMostBranches = 256;

class Eliminator {
 public:
  Eliminator(Cnf& cnf, exec::Meter& meter)
      : cnf_(cnf), meter_(meter), occs_(2 * std::size_t{cnf.variables()}), pins_(cnf.variables()) {
    for (Clause& clause : std::exchange(cnf.clauses, {})) add(std::move(clause));
  }

  exec::Resumable<> run() {
    std::vector<Var> candidates;
    for (Var v = 0; v < cnf_.variables(); ++v) candidates.push_back(v);
    while (!candidates.empty() && !meter_.exhausted()) {
      std::ranges::stable_sort(candidates, {}, [&](Var v) { return pairs(v); });
      for (const Var v : candidates) {
        if (cnf_.roles[v] == Role::kKept || meter_.exhausted()) continue;
        co_yield meter_.unpaid();
        try_to_eliminate(v);
      }
      std::ranges::sort(touched_);
      touched_.erase(std::unique(touched_.begin(), touched_.end()), touched_.end());
      candidates = std::exchange(touched_, {});
    }
    std::erase_if(cnf_.clauses, [](const Clause& clause) { return clause.empty(); });
  }

 private:
  [[nodiscard]] std::size_t pairs(Var v) const {
    return occs_[2 * v].size() * occs_[2 * v + 1].size();
  }

  void add(Clause clause) {
    for (const Lit lit : clause) occs_[lit.code].push_back(cnf_.clauses.size());
    cnf_.clauses.push_back(std::move(clause));
    in_definition_.push_back(false);
  }

  /// The formula is satisfiable, so an empty clause can stand for a removed one.
  void remove(std::size_t c) {
    for (const Lit lit : std::exchange(cnf_.clauses[c], {})) {
      meter_.spend(occs_[lit.code].size());
      std::erase(occs_[lit.code], c);
      touched_.push_back(lit.var());
    }
  }

  void try_to_eliminate(Var v) {
    const std::vector<std::size_t> positive = occs_[Lit::of(v).code];
    const std::vector<std::size_t> negative = occs_[(~Lit::of(v)).code];
    std::vector<std::size_t> all = positive;
    all.insert(all.end(), negative.begin(), negative.end());
    meter_.spend(all.size() + 1);
    if (all.empty() || pairs(v) > kMostPairs) return;
    const bool defined = find_definition(v, all);
    if (!defined && cnf_.roles[v] != Role::kHidden) return;

    std::vector<Clause> resolvents;
    for (const std::size_t a : positive) {
      for (const std::size_t b : negative) {
        // Resolvents with the definition imply those among the other clauses.
        if (defined && !in_definition_[a] && !in_definition_[b]) continue;
        auto resolvent = resolve(cnf_.clauses[a], cnf_.clauses[b], v);
        if (!resolvent || subsumed(*resolvent)) continue;
        if (resolvent->size() > kLongestResolvent || resolvents.size() == all.size()) return;
        resolvents.push_back(std::move(*resolvent));
      }
    }
    Removal removal{Removal::Kind::kEliminated, Lit::of(v), {}, {}};
    for (const std::size_t c : positive)
      std::erase(removal.clauses.emplace_back(cnf_.clauses[c]), Lit::of(v));
    cnf_.removals.push_back(std::move(removal));
    for (const std::size_t c : all) remove(c);
    for (Clause& resolvent : resolvents) {
      if (!subsumed(resolvent)) add(std::move(resolvent));
    }
  }

  std::optional<Clause> resolve(const Clause& a, const Clause& b, Var v) {
    meter_.spend(a.size() + b.size() + 20);
    Clause merged;
    std::ranges::set_union(a, b, std::back_inserter(merged));
    std::erase_if(merged, [v](Lit lit) { return lit.var() == v; });
    if (std::ranges::adjacent_find(merged, {}, &Lit::var) != merged.end()) return {};
    return merged;
  }

  /// Whether some clause of the formula is a subset of `clause`.
  bool subsumed(const Clause& clause) {
    constexpr std::size_t kLongestList = 200;
    return std::ranges::any_of(clause, [&](Lit lit) {
      const auto& list = occs_[lit.code];
      if (list.size() > kLongestList) return false;
      meter_.spend(list.size());
      return std::ranges::any_of(list, [&](std::size_t c) {
        return cnf_.clauses[c].front() == lit && std::ranges::includes(clause, cnf_.clauses[c]);
      });
    });
  }

  /// `v` is defined if its clauses, with `v` removed, are unsatisfiable. Marks such a core.
  bool find_definition(Var v, std::vector<std::size_t> clauses) {
    for (const std::size_t c : clauses) in_definition_[c] = false;
    if (pairs(v) == 0) return false;
    if (cnf_.roles[v] != Role::kHidden) {
      std::erase_if(clauses, [&](std::size_t c) {
        return std::ranges::any_of(cnf_.clauses[c],
                                   [&](Lit lit) { return cnf_.roles[lit.var()] == Role::kHidden; });
      });
    }
    int branches = kMostBranches;
    return refute(v, clauses, branches);
  }

  bool refute(Var v, const std::vector<std::size_t>& clauses, int& branches) {
    if (branches-- <= 0) return false;
    std::size_t fewest = ~std::size_t{0};
    Lit pick;
    for (const std::size_t c : clauses) {
      meter_.spend(cnf_.clauses[c].size());
      std::size_t open = 0;
      Lit last;
      const bool satisfied = std::ranges::any_of(cnf_.clauses[c], [&](Lit lit) {
        if (lit.var() != v && pins_.unset(lit.var())) {
          ++open;
          last = lit;
        }
        return pins_[lit.var()] == lit.value();
      });
      if (satisfied || open >= fewest) continue;
      if (open == 0) return in_definition_[c] = true;
      fewest = open;
      pick = last;
    }
    if (fewest == ~std::size_t{0}) return false;
    const std::size_t mark = pins_.mark();
    return std::ranges::all_of(std::array{pick, ~pick}, [&](Lit lit) {
      pins_.pin(lit.var(), lit.value());
      const bool refuted = refute(v, clauses, branches);
      pins_.undo(mark);
      return refuted;
    });
  }

  Cnf& cnf_;
  exec::Meter& meter_;
  std::vector<std::vector<std::size_t>> occs_;
  std::vector<bool> in_definition_;
  std::vector<Var> touched_;
  model::Pinning pins_;
};

}  // namespace

exec::Resumable<> eliminate(Cnf& cnf, exec::Meter& meter) {
  Eliminator eliminator(cnf, meter);
  co_await eliminator.run();
  cnf.fix({});
}

}  // namespace lovasz::cnf
