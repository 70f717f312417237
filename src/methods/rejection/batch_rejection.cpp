#include <utility>

#include "methods/rejection/rejection.hpp"

namespace lovasz::methods {
namespace {

class BatchRejection final : public BlockSampler {
 public:
  BatchRejection(model::ProblemPtr problem, std::vector<kernels::Extent> components)
      : problem_(std::move(problem)),
        components_(std::move(components)),
        product_(problem_->measure, problem_->variables) {}

  [[nodiscard]] std::size_t columns() const override { return problem_->variables; }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& /*context*/) const override {
    return std::make_unique<State>(*this);
  }

 private:
  class State final : public Worker {
   public:
    explicit State(const BatchRejection& method) : method_(method) {}

    void fill(const Block& block) override {
      kernels::Streams streams = block.streams();
      rounds_ += kernels::reject_each(streams, method_.components_, view(method_.problem_->clauses),
                                      block.columns, method_.product_.bias());
    }
    void take_counters(exec::Counters& counters) override {
      counters["rejection.batch_rounds"] += std::exchange(rounds_, 0);
    }

   private:
    const BatchRejection& method_;
    std::uint64_t rounds_ = 0;
  };

  model::ProblemPtr problem_;
  std::vector<kernels::Extent> components_;
  Product product_;
};

}  // namespace

BlockSamplerPtr batch_rejection(model::ProblemPtr problem,
                                std::vector<kernels::Extent> components) {
  return std::make_shared<BatchRejection>(std::move(problem), std::move(components));
}

}  // namespace lovasz::methods
