// Many sets of evidence from one tree. The set is one more variable, which changes fastest and is
// never summed over, and each observed variable has a table that is 1 where a set allows a value.

#include <algorithm>

#include "exec/pool.hpp"
#include "lovasz/error.hpp"
#include "methods/common/interval.hpp"
#include "methods/junction/junction.hpp"
#include "model/network.hpp"
#include "model/rational.hpp"

namespace lovasz::methods {
namespace junction {
namespace {

class TreeSolver final : public EvidenceSolver {
 public:
  static constexpr std::size_t kMostLanes = 64;

  /// Without a program, every set is impossible.
  TreeSolver(const Plan& plan, ProgramPtr program, const Control& control)
      : tables_(plan.tables),
        request_(plan.request),
        program_(std::move(program)),
        control_(control) {
    for (const Var v : request_.asked) columns_ += domain(v);
    if (!program_) return;
    log10_factor_ =
        product_of_barren_sums(*tables_).log10() + model::log10_of(tables_->problem->multiplier);
    for (NodeId id = 0; id < program_->tree.nodes.size(); ++id) {
      if (program_->tree.nodes[id].kind == Tree::Kind::kEvidence) leaves_.push_back(id);
    }
  }

  [[nodiscard]] std::size_t lanes() const override { return request_.lanes; }
  [[nodiscard]] double work_per_set() const override {
    return program_ ? program_->tree.work() / static_cast<double>(lanes()) : 1;
  }

  void answer(std::size_t sets, std::span<const Value> evidence,
              std::span<double> out) const override {
    for (std::size_t first = 0; first < sets; first += lanes()) {
      control_.check();
      const Batch batch{std::min(lanes(), sets - first),
                        evidence.data() + first * request_.observed.size(), &out[first * columns_]};
      if (!program_) {
        for (std::size_t set = 0; set < batch.sets; ++set) set_impossible(batch, set);
        continue;
      }
      try {
        doubles_.with([&](Evaluator<Doubles>& evaluator) { answer_batch(evaluator, batch); });
      } catch (const OutOfRange&) {
        wide_.with([&](Evaluator<ScaledDoubles>& evaluator) { answer_batch(evaluator, batch); });
      }
    }
  }

 private:
  struct Batch {
    std::size_t sets;
    const Value* evidence;
    double* out;
  };

  [[nodiscard]] std::size_t domain(Var v) const {
    return static_cast<std::size_t>(tables_->problem->measure.domain(v));
  }
  template <class Arithmetic>
  [[nodiscard]] std::unique_ptr<Evaluator<Arithmetic>> make_evaluator() const {
    auto evaluator = std::make_unique<Evaluator<Arithmetic>>(*program_);
    evaluator->load(0);
    return evaluator;
  }
  void set_impossible(const Batch& batch, std::size_t set) const {
    std::fill_n(batch.out + set * columns_, columns_, std::numeric_limits<double>::quiet_NaN());
    batch.out[set * columns_] = -kInfinity;
  }

  template <class Arithmetic>
  void answer_batch(Evaluator<Arithmetic>& evaluator, const Batch& batch) const {
    using Number = typename Arithmetic::Number;
    const std::array<Number, 2> truth{static_cast<Number>(0), static_cast<Number>(1)};
    const Tree& tree = program_->tree;
    std::array<Value, kMostLanes> seen{};
    for (std::size_t i = 0; i < leaves_.size(); ++i) {
      // Spare lanes repeat a set, so that they widen no table's range.
      for (std::size_t lane = 0; lane < lanes(); ++lane)
        seen[lane] = batch.evidence[std::min(lane, batch.sets - 1) * leaves_.size() + i];
      Number* allowed = evaluator.table(leaves_[i]).data();
      for (const Value a : tables_->values[request_.observed[i]]) {
        for (const Value value : std::span(seen).first(lanes()))
          *allowed++ =
              truth[static_cast<int>(value == a) | static_cast<int>(value == model::kUnset)];
      }
    }
    evaluator.run(exec::serial());

    std::size_t column = 1;
    for (std::size_t i = 0; i < request_.asked.size(); column += domain(request_.asked[i++]))
      write_marginal(evaluator.table(tree.marginals[i]), request_.asked[i], batch, column);
    const std::span<const Number> totals = evaluator.table(tree.total);
    for (std::size_t set = 0; set < batch.sets; ++set) {
      const auto total = widened(totals[set % totals.size()], evaluator.exponent(tree.total));
      batch.out[set * columns_] = total.log10() + log10_factor_;
      if (total.is_zero()) set_impossible(batch, set);
    }
  }

  template <class Number>
  void write_marginal(std::span<Number> weights, Var v, const Batch& batch,
                      std::size_t column) const {
    const std::vector<Value>& values = tables_->values[v];
    // With no observed variable, the tables have no lanes.
    const std::size_t width = weights.size() / values.size();
    std::array<Number, kMostLanes> sums{};
    for (std::size_t at = 0; at < weights.size(); at += width) {
      for (std::size_t lane = 0; lane < width; ++lane) sums[lane] = sums[lane] + weights[at + lane];
    }
    std::array<double, kMostLanes> shares{};
    for (std::size_t a = 0, place = 0; a < domain(v); ++a) {
      if (place < values.size() && values[place] == static_cast<Value>(a)) {
        const Number* const weight = &weights[width * place++];
        for (std::size_t lane = 0; lane < width; ++lane)
          shares[lane] = ratio(weight[lane], sums[lane]);
        std::fill(shares.begin() + width, shares.begin() + lanes(), shares.front());
      } else {
        shares.fill(0);
      }
      for (std::size_t set = 0; set < batch.sets; ++set)
        batch.out[set * columns_ + column + a] = shares[set];
    }
  }

  std::shared_ptr<const Tables> tables_;
  Request request_;
  ProgramPtr program_;
  const Control& control_;
  std::size_t columns_ = 1;
  double log10_factor_ = 0;
  /// For each observed variable.
  std::vector<NodeId> leaves_;
  mutable exec::Pool<Evaluator<Doubles>> doubles_{[this] { return make_evaluator<Doubles>(); }};
  mutable exec::Pool<Evaluator<ScaledDoubles>> wide_{
      [this] { return make_evaluator<ScaledDoubles>(); }};
};

}  // namespace
}  // namespace junction

EvidenceSolverPtr junction_evidence(model::ProblemPtr problem, const EvidenceQuery& query,
                                    const exec::Context& context) {
  using junction::TreeSolver;
  // A set should take under a second. The search for an order is shared by some hundreds of them.
  const junction::Limits limits{static_cast<double>(context.budget(3e8)) * TreeSolver::kMostLanes,
                                100};
  constexpr double kEntriesInCache = 1 << 22;
  if (problem->projection) throw OutOfReach("junction cannot serve a projection");
  if (!problem->negative_weights.empty() || problem->multiplier <= 0)
    throw OutOfReach("junction cannot serve a negative weight");
  const double weight_error = problem->weight_error;
  junction::Plan plan =
      junction::make_plan(std::move(problem), {query.asked, false, query.observed}, limits, context)
          .finish();
  if (plan.tables->refuted) return std::make_shared<TreeSolver>(plan, nullptr, context.control());
  // Lanes spread the cost of a product's start, but large tables fill the vectors by themselves.
  for (const std::size_t lanes : {std::size_t{16}, TreeSolver::kMostLanes}) {
    if (plan.order.entries * static_cast<double>(lanes) <= kEntriesInCache)
      plan.request.lanes = lanes;
  }
  // Each thread may come to hold tables of both kinds of number.
  const std::size_t bytes =
      (sizeof(double) + sizeof(junction::ScaledDouble)) * context.executor().threads();
  junction::ProgramPtr program = plan.program(bytes, context);
  if (program->tree.slices > 1)
    throw OutOfReach("junction cannot hold the tables of one set of evidence on each thread");
  if (junction::rounding_error(program->tree) + 2 * weight_error >= model::kExactEnough)
    throw OutOfReach("junction would round too often to prove nine digits");
  return std::make_shared<TreeSolver>(plan, std::move(program), context.control());
}

}  // namespace lovasz::methods
