#include "methods/common/proposal.hpp"

#include <utility>

#include "methods/common/restore.hpp"

namespace lovasz::methods {
namespace {

class CircuitProposal final : public Proposal {
 public:
  explicit CircuitProposal(const circuit::Evaluation& evaluation)
      : descent_(evaluation.descent()), recovery_(evaluation.compilation().recovery) {}

  [[nodiscard]] std::size_t columns() const override { return descent_.bias.size(); }

  std::size_t draw(kernels::Streams& streams, kernels::Columns columns,
                   kernels::DescentScratch& scratch) const override {
    constexpr std::size_t kWorkPerVisit = 40;
    const std::size_t visits = kernels::descend(streams, descent_, scratch, columns);
    restore(recovery_, columns);
    return kWorkPerVisit * visits + descent_.bias.size() + recovery_.lists.items.size();
  }

 private:
  kernels::Descent descent_;
  cnf::Recovery recovery_;
};

class WithoutRejection final : public BlockSampler {
 public:
  WithoutRejection(ProposalPtr proposal, const char* counter)
      : proposal_(std::move(proposal)), counter_(counter) {}

  [[nodiscard]] std::size_t columns() const override { return proposal_->columns(); }
  [[nodiscard]] bool splits_blocks() const override { return proposal_->splits_blocks(); }
  [[nodiscard]] bool takes_any_width() const override { return proposal_->takes_any_width(); }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& /*context*/) const override {
    return std::make_unique<State>(*this);
  }

 private:
  class State final : public Worker {
   public:
    explicit State(const WithoutRejection& method) : method_(method) {}

    void fill(const Block& block) override { work_ += method_.proposal_->fill(block, scratch_); }
    void take_counters(exec::Counters& counters) override {
      counters[method_.counter_] += std::exchange(work_, 0);
    }

   private:
    const WithoutRejection& method_;
    kernels::DescentScratch scratch_;
    std::uint64_t work_ = 0;
  };

  ProposalPtr proposal_;
  const char* counter_;
};

}  // namespace

ProposalPtr circuit_proposal(const circuit::Evaluation& evaluation) {
  return std::make_shared<CircuitProposal>(evaluation);
}

double work_per_draw(const Proposal& proposal) {
  model::Array<kernels::Word> memory(proposal.columns() * kernels::kMaxWords);
  const Block block{exec::kPilotSeed, 0, 0, {memory.data()}};
  kernels::DescentScratch scratch;
  return static_cast<double>(proposal.fill(block, scratch)) / kernels::kMostLanes;
}

BlockSamplerPtr without_rejection(ProposalPtr proposal, const char* counter) {
  return std::make_shared<WithoutRejection>(std::move(proposal), counter);
}

}  // namespace lovasz::methods
