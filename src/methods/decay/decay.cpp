// Deterministic counts and marginals by correlation decay. Let F be the certificate's live formula,
// and r(c) the probability that its solutions violate c. Pr[all hold] is the product of 1 - r(c) as
// each c joins F, and the identity of docs/theory/repair.md writes r(c) in terms of r for smaller
// formulas. This file evaluates that recursion in interval arithmetic. A truncated call returns [0,
// the certificate's bound], so the interval is right at any depth. Each level multiplies the work
// by about the number of a constraint's neighbours times that of its violating assignments. The
// method is derived in this project, and has no algorithm number in the papers.

#include "exec/pool.hpp"
#include "lemma/incremental_certificate.hpp"
#include "lovasz/error.hpp"
#include "methods/common/attempt.hpp"
#include "methods/common/deepening.hpp"
#include "model/queries.hpp"

namespace lovasz::methods {
namespace {

class Decay {
 public:
  Decay(const lemma::CertifiedProblem& certified, const Control& control)
      : problem_(*certified.problem),
        conflicts_(certified.conflicts),
        meter_(control),
        certificate_(problem_, conflicts_, certified.certificate, meter_) {}

  Interval factor(model::ConstraintId c, TreeBudget& tree_budget) {
    start(c, tree_budget);
    return violation(c, 1, 0).complement().log();
  }

  Box marginal(model::Var v, TreeBudget& tree_budget) {
    start(problem_.constraints(), tree_budget);
    Box masses(static_cast<std::size_t>(problem_.measure.domain(v)));
    for (std::size_t a = 0; a < masses.size(); ++a) {
      masses[a] = mass(std::array{model::Pin{v, static_cast<model::Value>(a)}}, 1, 0);
    }
    return normalised(masses);
  }

 private:
  using Scope = lemma::IncrementalCertificate::Scope;
  using Pins = std::span<const model::Pin>;

  void start(model::ConstraintId horizon, TreeBudget& tree_budget) {
    certificate_.set_horizon(horizon);
    tree_budget_ = &tree_budget;
  }

  /// Encloses r(c), where c is not live. `weight` estimates how much the root depends on it.
  Interval violation(model::ConstraintId c, double weight, std::uint32_t depth) {
    const std::uint64_t before = meter_.spent();
    const bool restored = certificate_.restore();
    tree_budget_->spend(meter_.spent() - before + 2 * problem_.scope(c).size());
    const model::Values pins = certificate_.pins().values();
    const double bound = restored ? std::min(1.0, certificate_.bound(c) * lemma::kRoundUp) : 1;
    if (bound == 1 && model::refuted(problem_, c, pins)) return {1, 1};
    if (bound == 0 || (!restored && model::satisfied(problem_, c, pins))) return {0, 0};
    if (tree_budget_->truncates(weight * bound, depth >= tree_budget_->depth())) return {0, bound};

    std::vector<model::Pin> sigma;
    Interval numerator{0, 0};
    for_each_violating(c, 0, sigma,
                       [&] { numerator = numerator + mass(sigma, weight, depth + 1); });
    const Scope scope(certificate_);
    Interval denominator{1, 1};
    for (const model::Lit lit : problem_.scope(c)) {
      if (!certificate_.pins().unset(lit.var())) continue;
      for (const lemma::ListId list : {lit.code, lit.code ^ 1}) {
        denominator = denominator * remove_and_evaluate(list, weight * bound, depth + 1);
      }
    }
    return (numerator / denominator).within({0, bound});
  }

  /// Calls `emit` with each violating assignment of the unset variables of `c` in `sigma`.
  void for_each_violating(model::ConstraintId c, std::size_t position,
                          std::vector<model::Pin>& sigma, const std::function<void()>& emit) {
    constexpr std::size_t kMaxScope = 2000;
    const auto scope = problem_.scope(c);
    if (problem_.is_clause(c)) {
      model::draw_violating(problem_, c, certificate_.pins().values(), {}, sigma);
      return emit();
    }
    if (scope.size() > kMaxScope) {
      throw OutOfReach("decay expands no constraint of more than 2,000 variables but a clause");
    }
    while (position < scope.size() && !certificate_.pins().unset(scope[position].var())) ++position;
    if (position == scope.size()) return emit();
    const model::Var v = scope[position].var();
    for (model::Value a = 0; a < problem_.measure.domain(v); ++a) {
      sigma.push_back({v, a});
      if (!satisfied_by(c, sigma)) for_each_violating(c, position + 1, sigma, emit);
      sigma.pop_back();
    }
  }

  bool satisfied_by(model::ConstraintId c, Pins sigma) {
    tree_budget_->spend(4 * problem_.scope(c).size());
    const Scope scope(certificate_);
    for (const model::Pin pin : sigma) certificate_.trial_pins().pin(pin.var, pin.value);
    return model::satisfied(problem_, c, certificate_.pins().values());
  }

  /// Pr[σ] times the probability that what σ leaves of its constraints holds, under the rest of F.
  Interval mass(Pins sigma, double weight, std::uint32_t depth) {
    Interval result{1, 1};
    for (const auto [v, value] : sigma) {
      const double probability = problem_.measure.probability(v, value);
      if (probability == 0) return {0, 0};
      result = result * Interval::near(probability);
    }
    weight *= result.upper;
    const Scope scope(certificate_);
    certificate_.pin(sigma);
    for (const auto [v, value] : sigma) {
      result = result * remove_and_evaluate(conflicts_.harmed(v, value), weight, depth);
    }
    return result;
  }

  /// Takes a list's members out of F, and returns the probability that they hold under the rest.
  /// If F has no solution, some r on the way is undefined, but a later factor is 0.
  Interval remove_and_evaluate(lemma::ListId list, double weight, std::uint32_t depth) {
    Interval holds{1, 1};
    tree_budget_->spend(2 * conflicts_[list].size() + 1);
    // In a large formula each member costs three cache misses, which separate passes overlap.
    const auto all = conflicts_[list];
    const std::span members(all.begin(), std::ranges::lower_bound(all, certificate_.horizon()));
    if (large_) {
      for (const model::ConstraintId d : members) problem_.prefetch(d);
      for (const model::ConstraintId d : members) __builtin_prefetch(problem_.scope(d).data());
      for (const model::ConstraintId d : members) {
        for (const model::Lit lit : problem_.scope(d)) certificate_.prefetch_variable(lit);
      }
    }
    for (const model::ConstraintId d : members) {
      if (!certificate_.live(d)) continue;
      certificate_.remove(d);
      holds = holds * violation(d, weight, depth).complement();
    }
    return holds;
  }

  const model::Problem& problem_;
  const lemma::Conflicts& conflicts_;
  exec::Meter meter_;
  lemma::IncrementalCertificate certificate_;
  bool large_ = problem_.variables > 50'000;
  TreeBudget* tree_budget_ = nullptr;
};

exec::Resumable<Outcome> estimate_by_decay(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const lemma::CertifiedProblemPtr certified = co_await need_certificate(attempt);
  const auto pool = std::make_shared<exec::Pool<Decay>>(
      [=] { return std::make_unique<Decay>(*certified, context.control()); });
  Expansion expansion{"decay", certified->problem->constraints()};
  expansion.factor = [=](std::size_t c, TreeBudget& tree_budget) {
    return pool->with([&](Decay& worker) {
      return worker.factor(static_cast<model::ConstraintId>(c), tree_budget);
    });
  };
  expansion.marginal = [=](model::Var v, TreeBudget& tree_budget) {
    return pool->with([&](Decay& worker) { return worker.marginal(v, tree_budget); });
  };
  co_return Offer{deepening_estimator(expansion, context)};
}

}  // namespace

extern constexpr Method kDecay{.name = "decay",
                               .suits = "sparse formulas, to a small epsilon",
                               .paper = "derived from Wang and Yin 2024",
                               .marginals = {Guarantee::kCertified, estimate_by_decay},
                               .count = {Guarantee::kCertified, estimate_by_decay},
                               .takes = Bundle::kAny,
                               .options = {"--depth"}};

}  // namespace lovasz::methods
