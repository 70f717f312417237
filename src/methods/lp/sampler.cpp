// The method `lp` for sampling: the proof of Theorem 1.2 of Wang and Yin, "A Sampling Lovász Local
// Lemma for Large Domain Sizes". A sample starts as independent values, and the dynamic sampler
// (Definition 5.3, in dynamic.cpp) adds the atomic constraints one at a time. If the sample
// violates the new constraint, a random walk down its coupling tree changes nearby values, with
// probabilities taken from a solution of the linear program. No outcome is more likely than it
// should be, so the total variation distance is at most the chance that a walk ends on a truncated
// leaf, plus the solver's error. Such a sample is redrawn. The programs are exponential in the
// depth, but are solved in advance; a sample then costs one test for each constraint and one walk
// for each violation.

#include "methods/common/proposal.hpp"
#include "methods/lp/dynamic.hpp"

namespace lovasz::methods {
namespace {

class LpSampler final : public BlockSampler {
 public:
  LpSampler(const model::ProblemPtr& problem, const exec::Context& context, WalkSteps steps)
      : problem_(problem),
        product_(problem->measure, problem->variables),
        dynamic_(problem, model::indices(problem->constraints()), context, steps) {}

  [[nodiscard]] std::size_t columns() const override { return product_.columns(); }
  [[nodiscard]] bool finishes_rows() const override { return true; }
  [[nodiscard]] double error() const override { return dynamic_.error(); }
  [[nodiscard]] double lane_work() const override { return 4.0 * problem_->constraints(); }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<State>(*this, context.control());
  }
  [[nodiscard]] std::optional<exec::Fallback> fallback() const override {
    const auto depth = counters().find("lp.depth");
    if (depth == counters().end() || depth->second != 0) return {};
    return exec::Fallback{"rejection",
                          "lp expanded no tree, so every sample that violates a constraint is "
                          "redrawn, as in rejection. A smaller --epsilon makes it go deeper"};
  }
  [[nodiscard]] const exec::Counters& counters() const { return dynamic_.counters(); }

 private:
  class State final : public Worker {
   public:
    State(const LpSampler& method, const Control& control) : method_(method), meter_(control) {}

    void fill(const Block& block) override {
      kernels::Streams streams = block.streams();
      kernels::DescentScratch unused;
      method_.product_.draw(streams, block.columns, unused);
    }

    void finish(const Block& block, Rows rows) override {
      const model::Problem& problem = *method_.problem_;
      for (std::size_t lane = block.first; lane < block.end; ++lane) {
        meter_.spend(problem.constraints());
        const model::Row row = rows[lane - block.first];
        exec::Random random = block.lane_random(lane);
        for (std::uint64_t attempt = 1; !method_.dynamic_.update(row, random, walks_); ++attempt) {
          ++abandoned_;
          allow_redraw("lp", block, lane, attempt, false);
          for (model::Var v = 0; v < problem.variables; ++v) {
            row.set(problem.measure, v, problem.measure.draw(v, random.bits()));
          }
        }
      }
    }

    void take_counters(exec::Counters& counters) override {
      counters["lp.walks"] += std::exchange(walks_, 0);
      counters[kAbandoned] += std::exchange(abandoned_, 0);
    }

   private:
    const LpSampler& method_;
    exec::Meter meter_;
    std::uint64_t walks_ = 0;
    std::uint64_t abandoned_ = 0;
  };

  model::ProblemPtr problem_;
  Product product_;
  DynamicSampler dynamic_;
};

}  // namespace

BlockSamplerPtr lp_sampler(const model::ProblemPtr& problem, const exec::Context& context,
                           exec::Counters& counters, WalkSteps steps) {
  const auto method = std::make_shared<LpSampler>(problem, context, steps);
  counters = method->counters();
  return method;
}

}  // namespace lovasz::methods
