#pragma once

#include "run/planner.hpp"
#include "run/sequence.hpp"

namespace lovasz::run {

/// The samplers of the first stage, and what chooses those of later stages, if there can be any.
struct SamplePlan {
  RowLayout layout;
  std::unique_ptr<Planner> planner;
};

/// Throws Unsatisfiable or OutOfReach.
SamplePlan plan_samples(const model::ProblemPtr& problem, const exec::Context& context,
                        Planner::Use use);

/// Independent samples. A stage is planned only once a row near it is asked for.
class Samples : public Sequence {
 public:
  Samples(SamplePlan plan, const exec::Context& context)
      : Sequence(std::move(plan.layout), context), planner_(std::move(plan.planner)) {}

  std::uint64_t prepare(std::uint64_t first, std::uint64_t count) override;
  void add_to(SampleReport& report) const override;

 private:
  std::unique_ptr<Planner> planner_;
  double seconds_of_planning_ = 0;
};

}  // namespace lovasz::run
