// The method `lp-variable`: section 5 of He, Wang and Yin, "Deterministic Counting Lovász Local
// Lemma beyond Linear Programming", after Jain, Pham and Vuong. Two solutions X and Y, with v = a
// and v = b, are coupled one variable at a time (Definition 5.1). The probabilities of reaching the
// nodes of the truncated coupling tree (Definition 5.2) satisfy a linear program (Definition 5.3).
// The true values are feasible (Lemma 5.4), so the extremes of the program enclose the ratio
// r = Pr[all hold | v = a] / Pr[all hold | v = b] at any depth. A marginal takes q - 1 programs,
// and each node has up to q^2 children, so their size is exponential in the depth (Lemma 5.5).
//
// A node's unknowns are the paper's p^X, and r times its p^Y. That makes r the root's second
// unknown, and every row linear in it.

#include "exec/pool.hpp"
#include "methods/common/attempt.hpp"
#include "methods/lp/program.hpp"
#include "methods/tree/guide.hpp"

namespace lovasz::methods {
namespace {

class VariableCoupling {
 public:
  VariableCoupling(const LocalUniformity& uniformity, CachingSolver& solver, const Control& control)
      : uniformity_(uniformity),
        measure_(uniformity.problem->measure),
        solver_(solver),
        x_(uniformity, control),
        y_(uniformity, control),
        finder_(uniformity) {}

  Box marginal(std::span<const model::Pin> guide, std::size_t count, model::Var v,
               TreeBudget& tree_budget) {
    x_.follow(guide, count);
    y_.follow(guide, count);
    tree_budget_ = &tree_budget;
    Box masses(static_cast<std::size_t>(measure_.domain(v)));
    model::Value reference = model::kUnset;
    for (model::Value a = 0; a < measure_.domain(v); ++a) {
      if (measure_.probability(v, a) == 0) continue;
      if (reference == model::kUnset) reference = a;
      masses[static_cast<std::size_t>(a)] =
          Interval::near(measure_.probability(v, a)) *
          (a == reference ? Interval{1, 1} : ratio(v, a, reference));
    }
    return normalised(masses);
  }

 private:
  struct Node {
    LinearProgram::Column x;
    LinearProgram::Column y;
    /// Estimates the probability that the coupling reaches this node.
    double weight;
    /// Pr[X's values] / Pr[Y's values], without those of v.
    Interval odds;
  };

  /// Gives `u` a value in X and in Y, and undoes both on destruction.
  class ScopedAssignment : public exec::Immovable {
   public:
    ScopedAssignment(VariableCoupling& owner, model::Var u, model::Value a, model::Value b)
        : owner_(owner), x_(owner.x_.state().mark()), y_(owner.y_.state().mark()), star_(a != b) {
      work = owner.x_.state().assign(u, a) + owner.y_.state().assign(u, b);
      if (star_) owner.stars_.push_back(u);
      ++owner.steps_;
    }
    ~ScopedAssignment() {
      owner_.x_.state().undo(x_);
      owner_.y_.state().undo(y_);
      if (star_) owner_.stars_.pop_back();
      --owner_.steps_;
    }

    std::size_t work;

   private:
    VariableCoupling& owner_;
    Freezing::Mark x_;
    Freezing::Mark y_;
    bool star_;
  };

  Interval ratio(model::Var v, model::Value a, model::Value b) {
    const ScopedAssignment root(*this, v, a, b);
    const Interval prior =
        ratio_bounds(finder_.find(stars_, x_.state(), y_.state(), *tree_budget_));
    if (tree_budget_->depth() == 0 && tree_budget_->truncates(prior.width(), true)) return prior;
    program_ = {};
    largest_ratio_ = prior.upper;
    const Node node{program_.add_column({1, 1}), program_.add_column(prior), 1, {1, 1}};
    expand(node);
    return solver_.range(program_, node.y, *tree_budget_);
  }

  /// X and Y differ only in the constraints on stars, whose violation the certificate bounds.
  [[nodiscard]] Interval ratio_bounds(const Region& region) const {
    Interval x_holds{1, 1};
    Interval y_holds{1, 1};
    for (const model::ConstraintId c : std::span(region.constraints).first(region.touching)) {
      x_holds = x_holds * Interval{0, x_.violation_bound(c)}.complement();
      y_holds = y_holds * Interval{0, y_.violation_bound(c)}.complement();
    }
    return x_holds / y_holds;
  }

  /// Adds the rows of the subtree of `node`, in the tree of Definition 5.2.
  void expand(const Node& node) {
    // At about 400 bytes a level, this fits the smallest stack of any back end.
    constexpr std::size_t kMostSteps = 1000;
    require_small(program_, "lp-variable");
    const Region region = finder_.find(stars_, x_.state(), y_.state(), *tree_budget_);
    Interval ratio = ratio_bounds(region);
    const bool too_deep =
        uniformity_.too_deep(stars_.size(), region.frozen, tree_budget_->depth()) ||
        steps_ > kMostSteps;
    if (region.touching != 0 && !tree_budget_->truncates(node.weight * ratio.width(), too_deep)) {
      if (region.next != model::kNoVar) return branch(node, region.next);
      const auto x_holds = x_.exact_probability(region.constraints, *tree_budget_);
      const auto y_holds = y_.exact_probability(region.constraints, *tree_budget_);
      if (x_holds && y_holds) ratio = (*x_holds / *y_holds).within(ratio);
    }
    // Item 2 of Definition 5.3. The paper omits it at a truncated leaf, where ratio_bounds() holds.
    ratio = ratio * node.odds;
    program_.add_row({{node.y, 1}, {node.x, -ratio.lower}}, {0, kInfinity});
    if (ratio.upper < kLargestCoefficient) {
      program_.add_row({{node.y, 1}, {node.x, -ratio.upper}}, {-kInfinity, 0});
    }
  }

  /// Items 3 and 4 of Definition 5.3. Under a maximal coupling, Y differs from X's value a with
  /// probability at most 1 - min(1, Pr[Y has a] / Pr[X has a]).
  void branch(const Node& node, model::Var u) {
    const Box on_x = x_.box(u, *tree_budget_);
    const Box on_y = y_.box(u, *tree_budget_);
    const std::size_t q = on_x.size();
    tree_budget_->spend(100 * q * q);
    const auto disagreement = [](Interval mine, Interval other) {
      return (other / mine).within(kAnyProbability).complement().upper;
    };
    std::vector<std::vector<LinearProgram::Term>> x_rows(q, {{node.x, -1}});
    std::vector<std::vector<LinearProgram::Term>> y_rows(q, {{node.y, -1}});
    for (std::size_t pair = 0; pair < q * q; ++pair) {
      const std::size_t a = pair / q;
      const std::size_t b = pair % q;
      if (on_x[a].upper == 0 || on_y[b].upper == 0) continue;
      const double x_disagrees = disagreement(on_x[a], on_y[a]);
      const double y_disagrees = disagreement(on_y[b], on_x[b]);
      const auto probability = [&](std::size_t value) {
        return Interval::near(measure_.probability(u, static_cast<model::Value>(value)));
      };
      Node child{program_.add_column({0, 1}), program_.add_column({0, largest_ratio_}), node.weight,
                 node.odds};
      if (a == b) {
        child.weight *= std::min(on_x[a].upper, on_y[a].upper);
        program_.add_row({{child.x, 1}, {node.x, x_disagrees - 1}}, {0, kInfinity});
        program_.add_row({{child.y, 1}, {node.y, y_disagrees - 1}}, {0, kInfinity});
      } else {
        child.weight *= std::min(on_x[a].upper * x_disagrees, on_y[b].upper * y_disagrees);
        child.odds = child.odds * probability(a) / probability(b);
      }
      x_rows[a].push_back({child.x, 1});
      y_rows[b].push_back({child.y, 1});
      const ScopedAssignment step(*this, u, static_cast<model::Value>(a),
                                  static_cast<model::Value>(b));
      tree_budget_->spend(step.work);
      expand(child);
    }
    for (std::size_t a = 0; a < q; ++a) {
      if (x_rows[a].size() > 1) program_.add_row(x_rows[a], {0, 0});
      if (y_rows[a].size() > 1) program_.add_row(y_rows[a], {0, 0});
    }
  }

  /// The solver refuses larger coefficients. Leaving a row out only widens the interval.
  static constexpr double kLargestCoefficient = 1e12;

  const LocalUniformity& uniformity_;
  const model::Measure& measure_;
  CachingSolver& solver_;
  PartialAssignment x_;
  PartialAssignment y_;
  RegionFinder finder_;
  std::vector<model::Var> stars_;
  std::size_t steps_ = 0;
  LinearProgram program_;
  double largest_ratio_ = 1;
  TreeBudget* tree_budget_ = nullptr;
};

exec::Resumable<Outcome> estimate_by_variable_lp(Attempt& attempt) {
  using enum LocalUniformity::Need;
  const exec::Context& context = attempt.context();
  const auto solver = std::make_shared<CachingSolver>("lp-variable");
  const auto uniformity = std::make_shared<const LocalUniformity>(
      attempt.problem(), "lp-variable",
      attempt.asks(Question::kMarginals) ? kBoxesAfterAnyPin : kBoxes, context);
  const auto pool = std::make_shared<exec::Pool<VariableCoupling>>(
      [=] { return std::make_unique<VariableCoupling>(*uniformity, *solver, context.control()); });
  const auto approximate = [=](std::span<const model::Pin> guide, std::size_t count, model::Var v,
                               TreeBudget& tree_budget) {
    return pool->with([&](VariableCoupling& coupling) {
      return coupling.marginal(guide, count, v, tree_budget);
    });
  };
  co_return Offer{guided_estimator("lp-variable", uniformity, approximate, context)};
}

}  // namespace

extern constexpr Method kLpVariable{.name = "lp-variable",
                                    .suits = "very sparse formulas",
                                    .paper = "He, Wang and Yin 2023",
                                    .marginals = {Guarantee::kCertified, estimate_by_variable_lp},
                                    .count = {Guarantee::kCertified, estimate_by_variable_lp},
                                    .takes = Bundle::kAny,
                                    .options = {"--depth", "--guide"}};

}  // namespace lovasz::methods
