#include "lemma/certificate.hpp"

#include <algorithm>
#include <atomic>

#include "model/parallel_lists.hpp"

namespace lovasz::lemma {
namespace {

constexpr int kMaxRounds = 200;
/// Budgets exceed loads by this share, so that the iteration ends after finitely many rounds.
constexpr double kBudgetSurplus = 0.002;
/// The worst case stands for every constraint only if it raises no x by more than this factor.
constexpr double kMostWorstCaseInflation = 1.125;

class CertificateSearch {
 public:
  CertificateSearch(const model::Problem& problem, const Conflicts& conflicts,
                    std::span<const double> p, Margins margins, const exec::Context& context)
      : problem_(problem), conflicts_(conflicts), p_(p), context_(context) {
    result_.margins = margins;
    result_.hazards = model::make_array<Hazard>(problem.constraints(), context.executor(),
                                                [](auto /*c*/) { return 0U; });
    result_.list_loads.resize(conflicts.size());
  }

  exec::Resumable<std::optional<Certificate>> run() {
    const std::uint64_t work_per_round = 2 * problem_.literals() + 10 * result_.hazards.size();
    // A certificate with that much headroom is not meant to be tight.
    if (result_.margins.headroom > 2) {
      co_yield work_per_round / 4;
      if (try_worst_case()) co_return std::move(result_);
    }
    each(conflicts_.size(), [&](ListId list) { result_.list_loads[list] = {}; });
    for (int round = 0; round < kMaxRounds; ++round) {
      co_yield work_per_round;
      each(result_.hazards.size(), [&](std::uint32_t c) { update_hazard(c, round == 0); });
      if (diverged_) break;
      over_budget_ = false;
      each(conflicts_.size(), [&](ListId list) { update_load(list); });
      if (diverged_) break;
      if (!over_budget_) co_return std::move(result_);
      each(conflicts_.size(), [&](ListId list) { raise_budget(list); });
    }
    co_return std::nullopt;
  }

 private:
  template <class Body>
  void each(std::size_t count, const Body& body) {
    context_.executor().for_ranges(count, [&](std::size_t begin, std::size_t end) {
      if (diverged_) return;
      for (std::size_t i = begin; i < end; ++i) body(static_cast<std::uint32_t>(i));
    });
  }

  /// The greatest of value(0) to value(count - 1), and 0.
  template <class Value>
  double greatest(std::size_t count, const Value& value) {
    using Result = decltype(value(0));
    Result most = 0;
    for (const Result each :
         context_.executor().map_ranges(count, [&](std::size_t begin, std::size_t end) {
           Result in_range = 0;
           for (auto i = static_cast<std::uint32_t>(begin); i < end; ++i)
             in_range = std::max(in_range, value(i));
           return in_range;
         })) {
      most = std::max(most, each);
    }
    return static_cast<double>(most);
  }

  /// Gives every constraint the inflation of the widest one among the longest lists. No constraint
  /// then reads its lists' budgets, each of which is a cache miss in a large formula.
  bool try_worst_case() {
    const std::size_t constraints = result_.hazards.size();
    const double width =
        greatest(constraints, [&](std::uint32_t c) { return problem_.scope(c).size(); });
    const double members =
        greatest(conflicts_.size(), [&](ListId list) { return conflicts_[list].size(); });
    const double p = greatest(constraints, [&](std::uint32_t c) { return p_[c]; });
    const double x = result_.margins.headroom * p * kMostWorstCaseInflation;
    const double conflicting =
        1.01 * width * (members + result_.margins.slack) * (x / kHazardUnit + 2) / (1 - x);
    if (x > kMaxBound || kHazardUnit * conflicting > std::log(kMostWorstCaseInflation))
      return false;

    const auto assumed = static_cast<std::uint64_t>(conflicting);
    const double factor = result_.margins.headroom * inflation(assumed) * kRoundUp;
    const Hazard largest = hazard_above(factor * p);
    const bool all_equal = greatest(constraints, [&](std::uint32_t c) {
                             result_.hazards[c] =
                                 p_[c] == p ? largest : hazard_above(factor * p_[c]);
                             return p - p_[c];
                           }) == 0;
    const double budget = greatest(conflicts_.size(), [&](ListId list) {
      result_.list_loads[list].load =
          static_cast<Hazard>(all_equal ? largest * conflicts_[list].size() : sum_of_hazards(list));
      raise_budget(list);
      return result_.list_loads[list].budget;
    });
    return width * budget <= static_cast<double>(assumed);
  }

  // Hazards only grow, so subtracting c's own never takes more than c has put into a budget.
  void update_hazard(model::ConstraintId c, bool first_round) {
    constexpr std::uint32_t kAhead = 4;
    std::uint64_t conflicting_hazards = 0;
    if (!first_round) {
      if (c + kAhead < result_.hazards.size()) {
        for (const model::Lit lit : problem_.scope(c + kAhead)) {
          __builtin_prefetch(&result_.list_loads[lit.code]);
        }
      }
      const Hazard own = conflicts_.lopsided() ? 0 : result_.hazards[c];
      for (const model::Lit lit : problem_.scope(c)) {
        conflicting_hazards +=
            result_.list_loads[conflicts_.conflicting(conflicts_.own(lit))].budget - own;
      }
    }
    const double x = result_.margins.headroom * p_[c] * inflation(conflicting_hazards) * kRoundUp;
    if (x <= kMaxBound) {
      result_.hazards[c] = std::max(result_.hazards[c], hazard_above(x));
    } else {
      diverged_ = true;
    }
  }

  [[nodiscard]] std::uint64_t sum_of_hazards(ListId list) const {
    constexpr std::size_t kAhead = 48;
    const model::Lists<model::ConstraintId>& lists = conflicts_.lists();
    std::uint64_t load = 0;
    for (std::size_t at = lists.starts[list]; at < lists.starts[list + 1]; ++at) {
      __builtin_prefetch(
          &result_.hazards[lists.items[std::min(at + kAhead, lists.items.size() - 1)]]);
      load += result_.hazards[lists.items[at]];
    }
    return load;
  }

  void update_load(ListId list) {
    const std::uint64_t load = sum_of_hazards(list);
    if (load > kMaxLoad / 4) diverged_ = true;
    Certificate::ListLoad& entry = result_.list_loads[list];
    entry.load = static_cast<Hazard>(load);
    if (entry.load + slack(list) / 2 > entry.budget && !over_budget_) over_budget_ = true;
  }

  void raise_budget(ListId list) {
    Certificate::ListLoad& entry = result_.list_loads[list];
    entry.budget = entry.load + slack(list) + static_cast<Hazard>(kBudgetSurplus * entry.load);
  }

  [[nodiscard]] Hazard slack(ListId list) const {
    const auto members = static_cast<double>(conflicts_[list].size());
    if (members == 0) return 0;
    return static_cast<Hazard>(result_.margins.slack * result_.list_loads[list].load / members);
  }

  const model::Problem& problem_;
  const Conflicts& conflicts_;
  std::span<const double> p_;
  const exec::Context& context_;
  Certificate result_;
  std::atomic<bool> diverged_ = false;
  std::atomic<bool> over_budget_ = false;
};

}  // namespace

exec::Resumable<std::optional<Certificate>> certify(const model::Problem& problem,
                                                    const Conflicts& conflicts,
                                                    std::span<const double> p, Margins margins,
                                                    const exec::Context& context) {
  CertificateSearch search(problem, conflicts, p, margins, context);
  co_return co_await search.run();
}

}  // namespace lovasz::lemma
