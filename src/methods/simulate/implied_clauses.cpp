// Better proposals for `simulate`, from a SAT solver. Its clauses are implied by the formula, so
// they change no solution. The backbone makes constants of gates, which can turn one rare check
// into many that are solved for their inputs. Each trial that does not extend to the hidden
// variables names a clause, through the assumptions that failed, and that clause rejects the like
// trials without the solver. Some such clauses define an input, which then becomes a gate.

#include <algorithm>

#include "cnf/preprocess.hpp"
#include "kernels/masks.hpp"
#include "methods/common/block_sampler.hpp"
#include "methods/simulate/layout.hpp"

namespace lovasz::methods {
namespace {

class ImpliedClauses {
 public:
  ImpliedClauses(Layout& layout, std::uint64_t budget, const Control& control)
      : layout_(layout), budget_(budget), meter_(control), sat_(layout.cnf.variables(), control) {}

  /// Returns whether there is a solution.
  exec::Resumable<bool> run() {
    constexpr std::size_t kMostBatches = 16;
    constexpr std::size_t kBatchGrowth = 16;
    cnf::Cnf& cnf = layout_.cnf;
    co_yield cnf::Sat::kWorkToAddLiteral* cnf.literals();
    for (const cnf::Clause& clause : cnf.clauses) sat_.add(clause);
    auto deciding = sat_.satisfiable({}, meter_);
    const bool satisfiable = co_await deciding;
    if (!satisfiable) co_return false;
    for (model::Var v = 0; v < cnf.variables(); ++v)
      layout_.likely.push_back(sat_.holds(model::Lit::of(v)));
    // With hidden inputs, most of the backbone would be of no use, and the refutations find the
    // rest.
    if (layout_.gates.residual.empty()) co_await add_backbone();
    co_await lay_out();
    for (std::size_t batch = 1; batch <= kMostBatches; ++batch) {
      const auto group = std::ranges::find_if(
          layout_.groups, [](const TrialGroup& one) { return one.residual.has_value(); });
      if (group == layout_.groups.end()) break;
      const std::size_t before = cnf.clauses.size();
      const bool more = co_await refute_trials(*group, batch * kBatchGrowth);
      if (cnf.clauses.size() != before) co_await lay_out();
      if (!more) break;
    }
    co_return true;
  }

 private:
  exec::Resumable<> lay_out() {
    co_await layout_.find_gates(meter_.control());
    co_await layout_.make_groups(meter_.control());
  }

  exec::Resumable<> add_backbone() {
    constexpr std::uint64_t kWorkPerLiteral = 1000;
    cnf::Cnf fixed = layout_.cnf;
    fixed.removals.clear();
    const cnf::Technique fixing = [&](exec::Meter& own) {
      return cnf::fix_backbone(fixed, sat_, exec::serial(), own);
    };
    co_await cnf::apply(fixing, kWorkPerLiteral * fixed.literals(), fixed, meter_);
    for (const cnf::Removal& removal : fixed.removals) layout_.cnf.clauses.push_back({removal.lit});
  }

  /// Gives the solver trials until it has refuted `batch` of them, and returns true, or until it
  /// seems to have little left to refute.
  exec::Resumable<bool> refute_trials(const TrialGroup& group, std::size_t batch) {
    constexpr std::size_t kMostExtended = 8;
    constexpr std::uint64_t kMostWorkForChecks = 20'000'000;
    exec::Meter checking(meter_.control(), kMostWorkForChecks);
    Trials trials(group, checking);
    kernels::Streams streams = Block{exec::kPilotSeed, 1, batch}.streams();
    std::vector<cnf::Clause>& clauses = layout_.cnf.clauses;
    const std::size_t first = clauses.size();
    std::size_t extended = 0;
    for (kernels::Mask lanes{}; clauses.size() < first + batch;) {
      co_yield meter_.unpaid() + checking.unpaid();
      // The new clauses reject most trials by now, and the kernel does that far faster.
      if (checking.exhausted()) co_return clauses.size() > first;
      if (extended == kMostExtended) co_return clauses.size() > first + kMostExtended;
      if (lanes == kernels::Mask{}) {
        lanes = trials.run_checks(streams, kernels::kMaxWords,
                                  kernels::first_lanes(kernels::kMostLanes));
        continue;
      }
      std::vector<model::Lit> assumed = trials.known_values(kernels::take_lowest(lanes));
      for (model::Lit& lit : assumed)
        lit = model::Lit::of(group.residual.value().originals[lit.var()].var(), lit.positive());
      std::ranges::sort(assumed);
      const auto violated = [&](const cnf::Clause& clause) {
        return std::ranges::all_of(
            clause, [&](model::Lit lit) { return std::ranges::binary_search(assumed, ~lit); });
      };
      checking.spend(10 * (assumed.size() + clauses.size() - first));
      if (std::ranges::any_of(std::span(clauses).subspan(first), violated)) continue;
      auto deciding = sat_.satisfiable(assumed, meter_);
      const bool decided = co_await exec::within(budget_, deciding);
      if (!decided) co_return false;
      if (deciding.result()) {
        ++extended;
        continue;
      }
      std::erase_if(assumed, [&](model::Lit lit) { return !sat_.failed(lit); });
      for (model::Lit& lit : assumed) lit = ~lit;
      clauses.push_back(std::move(assumed));
    }
    co_return true;
  }

  Layout& layout_;
  std::uint64_t budget_;
  exec::Meter meter_;
  cnf::Sat sat_;
};

}  // namespace

exec::Resumable<bool> add_implied_clauses(Layout& layout, std::uint64_t budget,
                                          const Control& control) {
  ImpliedClauses search(layout, budget, control);
  co_return co_await search.run();
}

}  // namespace lovasz::methods
