#include "methods/common/lowered.hpp"

#include "model/network.hpp"

namespace lovasz::methods {
namespace {

/// Lets a sampler finish rows of its own, since the run's rows have no auxiliary variables.
class WithoutAuxiliaries final : public BlockSampler {
 public:
  WithoutAuxiliaries(BlockSamplerPtr inner, model::ProblemPtr lowered, model::Var kept)
      : inner_(std::move(inner)),
        lowered_(std::move(lowered)),
        kept_(kept),
        starts_(model::field_starts(lowered_->measure, lowered_->variables)),
        order_(model::indices<std::uint32_t>(starts_.back())) {}

  [[nodiscard]] std::size_t columns() const override { return inner_->columns(); }
  [[nodiscard]] std::size_t scratch_columns() const override {
    return inner_->scratch_columns() + order_.size();
  }
  [[nodiscard]] bool finishes_rows() const override { return true; }
  [[nodiscard]] double error() const override { return inner_->error(); }
  [[nodiscard]] bool is_heuristic() const override { return inner_->is_heuristic(); }
  [[nodiscard]] double lane_work() const override { return inner_->lane_work() + kept_; }
  [[nodiscard]] std::size_t lanes_in_a_run() const override { return inner_->lanes_in_a_run(); }
  [[nodiscard]] double block_work() const override { return inner_->block_work(); }
  [[nodiscard]] std::optional<exec::Fallback> fallback() const override {
    return inner_->fallback();
  }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<State>(*this, inner_->worker(context));
  }

 private:
  class State final : public Worker {
   public:
    State(const WithoutAuxiliaries& method, std::unique_ptr<Worker> inner)
        : method_(method), inner_(std::move(inner)) {}

    void fill(const Block& block) override { inner_->fill(block); }
    void finish(const Block& block, Rows rows) override {
      const model::Measure& measure = method_.lowered_->measure;
      const std::size_t stride = (method_.order_.size() + 7) / 8;
      bytes_.resize((block.end - block.first) * stride);
      transpose(block, method_.order_, bytes_.data());
      const Rows own{bytes_.data(), stride, measure.binary() ? nullptr : method_.starts_.data()};
      inner_->finish(block, own);
      for (std::size_t i = 0; i < block.end - block.first; ++i) {
        for (model::Var v = 0; v < method_.kept_; ++v)
          rows[i].set(measure, v, own[i].get(measure, v));
      }
    }
    void take_counters(exec::Counters& counters) override { inner_->take_counters(counters); }

   private:
    const WithoutAuxiliaries& method_;
    std::unique_ptr<Worker> inner_;
    model::Array<std::uint8_t> bytes_;
  };

  BlockSamplerPtr inner_;
  model::ProblemPtr lowered_;
  model::Var kept_;
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> order_;
};

}  // namespace

void sum_out_auxiliaries(Offer& offer, const Profile& profile) {
  // The columns of the auxiliary variables come last, where a sampler may keep what it likes.
  auto* const sampler = std::get_if<BlockSamplerPtr>(&offer.answer);
  if (sampler != nullptr && *sampler && (*sampler)->finishes_rows()) {
    *sampler = std::make_shared<WithoutAuxiliaries>(*sampler, profile.lowered(),
                                                    profile.given().variables);
  }
  auto* const exact = std::get_if<Exact>(&offer.answer);
  if (exact == nullptr || exact->refuted) return;
  exact->count = [count = exact->count,
                  scale = model::scale_of_factors(profile.given())](bool weighted) -> mpq_class {
    return count(weighted) * (weighted ? scale : 1);
  };
}

}  // namespace lovasz::methods
