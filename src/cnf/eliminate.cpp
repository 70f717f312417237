#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "cnf/definability.hpp"
#include "cnf/preprocess.hpp"

namespace lovasz::cnf {
namespace {

constexpr std::size_t kMostPairs = 400;
constexpr std::size_t kLongestResolvent = 16;

class Eliminator {
 public:
  Eliminator(Cnf& cnf, exec::Meter& meter)
      : cnf_(cnf), meter_(meter), occs_(2 * std::size_t{cnf.variables()}), test_(cnf, meter) {
    for (Clause& clause : std::exchange(cnf.clauses, {})) add(std::move(clause));
  }

  exec::Resumable<> run() {
    std::vector<Var> candidates = model::indices(cnf_.variables());
    while (!candidates.empty() && !meter_.exhausted()) {
      std::ranges::stable_sort(candidates, {}, [&](Var v) { return pairs(v); });
      for (const Var v : candidates) {
        if (cnf_.roles[v] == Role::kKept || meter_.exhausted()) continue;
        co_yield meter_.unpaid();
        try_to_eliminate(v);
      }
      model::sort_unique(touched_);
      candidates = std::exchange(touched_, {});
    }
    std::erase_if(cnf_.clauses, [](const Clause& clause) { return clause.empty(); });
  }

 private:
  [[nodiscard]] std::size_t pairs(Var v) const {
    return occs_[2 * v].size() * occs_[2 * v + 1].size();
  }

  void add(Clause clause) {
    const auto c = static_cast<std::uint32_t>(cnf_.clauses.size());
    for (const Lit lit : clause) occs_[lit.code].push_back(c);
    cnf_.clauses.push_back(std::move(clause));
    in_definition_.push_back(false);
  }

  /// The formula is satisfiable, so an empty clause can stand for a removed one.
  void remove(std::uint32_t c) {
    for (const Lit lit : std::exchange(cnf_.clauses[c], {})) {
      meter_.spend(occs_[lit.code].size());
      std::erase(occs_[lit.code], c);
      touched_.push_back(lit.var());
    }
  }

  void try_to_eliminate(Var v) {
    const std::vector<std::uint32_t> positive = occs_[Lit::of(v).code];
    const std::vector<std::uint32_t> negative = occs_[(~Lit::of(v)).code];
    std::vector<std::uint32_t> all = positive;
    all.insert(all.end(), negative.begin(), negative.end());
    meter_.spend(all.size() + 1);
    if (all.empty() || pairs(v) > kMostPairs) return;
    const bool defined = find_definition(v, all);
    if (!defined && cnf_.roles[v] != Role::kHidden) return;

    std::vector<Clause> resolvents;
    for (const std::uint32_t a : positive) {
      for (const std::uint32_t b : negative) {
        // Resolvents with the definition imply those among the other clauses.
        if (defined && !in_definition_[a] && !in_definition_[b]) continue;
        auto resolvent = resolve(cnf_.clauses[a], cnf_.clauses[b], v);
        if (!resolvent || subsumed(*resolvent)) continue;
        if (resolvent->size() > kLongestResolvent || resolvents.size() == all.size()) return;
        resolvents.push_back(std::move(*resolvent));
      }
    }
    Removal removal{Removal::Kind::kEliminated, Lit::of(v), {}, {}};
    for (const std::uint32_t c : positive)
      std::erase(removal.clauses.emplace_back(cnf_.clauses[c]), Lit::of(v));
    cnf_.removals.push_back(std::move(removal));
    for (const std::uint32_t c : all) remove(c);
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
      return std::ranges::any_of(list, [&](std::uint32_t c) {
        return cnf_.clauses[c].front() == lit && std::ranges::includes(clause, cnf_.clauses[c]);
      });
    });
  }

  /// Marks the clauses of a definition. That of a counted variable may not use hidden ones.
  bool find_definition(Var v, std::vector<std::uint32_t> clauses) {
    for (const std::uint32_t c : clauses) in_definition_[c] = false;
    if (pairs(v) == 0) return false;
    if (cnf_.roles[v] != Role::kHidden) {
      std::erase_if(clauses, [&](std::uint32_t c) {
        return std::ranges::any_of(cnf_.clauses[c],
                                   [&](Lit lit) { return cnf_.roles[lit.var()] == Role::kHidden; });
      });
    }
    return test_.defines(v, clauses, in_definition_);
  }

  Cnf& cnf_;
  exec::Meter& meter_;
  std::vector<std::vector<std::uint32_t>> occs_;
  std::vector<bool> in_definition_;
  std::vector<Var> touched_;
  LocalDefinability test_;
};

}  // namespace

exec::Resumable<> eliminate(Cnf& cnf, exec::Meter& meter) {
  Eliminator eliminator(cnf, meter);
  co_await eliminator.run();
  cnf.fix({});
}

}  // namespace lovasz::cnf
