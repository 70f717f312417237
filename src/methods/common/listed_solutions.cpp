#include "methods/common/listed_solutions.hpp"

#include <algorithm>

#include "methods/common/restore.hpp"

namespace lovasz::methods {
namespace {

class ListedSolutions final : public BlockSampler {
 public:
  ListedSolutions(circuit::ListingPtr listing, std::function<void(const Block&)> choose)
      : listing_(std::move(listing)), choose_(std::move(choose)) {}

  [[nodiscard]] std::size_t columns() const override { return listing_->columns; }
  [[nodiscard]] bool takes_any_width() const override { return true; }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& /*context*/) const override {
    return std::make_unique<State>(*this);
  }

 private:
  class State final : public Worker {
   public:
    explicit State(const ListedSolutions& method) : method_(method) {}

    void fill(const Block& block) override {
      const circuit::Listing& listing = *method_.listing_;
      std::fill_n(block.columns.data, listing.columns * block.columns.words, 0);
      if (method_.choose_) {
        method_.choose_(block);
      } else {
        kernels::unrank(listing.ranking, block.sample_in(block.first), block.first, block.end,
                        scratch_, block.columns);
      }
      restore(listing.recovery, block.columns);
    }
    void take_counters(exec::Counters& /*counters*/) override {}

   private:
    const ListedSolutions& method_;
    kernels::UnrankScratch scratch_;
  };

  circuit::ListingPtr listing_;
  std::function<void(const Block&)> choose_;
};

}  // namespace

BlockSamplerPtr unranking(circuit::ListingPtr listing) {
  return choosing(std::move(listing), nullptr);
}

BlockSamplerPtr choosing(circuit::ListingPtr listing, std::function<void(const Block&)> choose) {
  return std::make_shared<ListedSolutions>(std::move(listing), std::move(choose));
}

}  // namespace lovasz::methods
