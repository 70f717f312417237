// The bounding chain for Boolean constraints, after Huber (1998) and Häggström and Nelander (1999).
// A variable takes a fresh draw unless a constraint blocks that value. A group draws among its
// members and "none" until an option is allowed. kernels/bound_clauses.cpp has both updates.

#include <algorithm>

#include "kernels/masks.hpp"
#include "methods/cftp/clause_program.hpp"

namespace lovasz::methods {
namespace {

using kernels::Word;

class ClauseLists final : public ValueLists {
 public:
  ClauseLists(const kernels::ClauseSweep& sites, std::size_t variables, double work)
      : sites_(sites), variables_(variables), work_(work) {
    std::uint32_t options = 0;
    for (const kernels::Site& group : sites.groups) options = std::max(options, group.options);
    scratch_.resize(kernels::kGroupScratchColumns * options * kernels::kMaxWords);
  }

  void reset(std::size_t words) override {
    words_ = words;
    may_.assign(2 * variables_ * words, ~Word{0});
    coalesced_.assign(sites_.batches.size() + 1, 0);
  }
  void sweep(kernels::Streams& streams, bool /*opens_epoch*/, exec::Meter& meter) override {
    kernels::sweep(streams, sites_, {may_.data(), words_}, coalesced_.data(), scratch_.data());
    meter.spend(1 + static_cast<std::uint64_t>(work_ * share_of_full_work(words_)));
  }
  [[nodiscard]] kernels::Mask undetermined() const override {
    kernels::Mask lanes{};
    for (std::size_t v = 0; v < variables_; ++v) {
      for (std::size_t word = 0; word < words_; ++word) lanes[word] |= both(v, word);
    }
    return lanes;
  }
  [[nodiscard]] std::uint64_t excess() const override {
    std::uint64_t count = 0;
    for (std::size_t v = 0; v < variables_; ++v) {
      for (std::size_t word = 0; word < words_; ++word)
        count += static_cast<std::uint64_t>(std::popcount(both(v, word)));
    }
    return count;
  }
  void copy(const kernels::Mask& lanes, kernels::Columns fields) const override {
    for (std::size_t v = 0; v < variables_; ++v)
      kernels::copy_lanes(&may_[2 * v * words_], lanes, fields.from(v));
  }

 private:
  [[nodiscard]] Word both(std::size_t v, std::size_t word) const {
    return may_[2 * v * words_ + word] & may_[(2 * v + 1) * words_ + word];
  }

  kernels::ClauseSweep sites_;
  std::size_t variables_;
  double work_;
  std::size_t words_ = 0;
  model::Array<Word> may_;
  std::vector<std::uint8_t> coalesced_;
  model::Array<Word> scratch_;
};

class ClauseChain final : public BoundingChain {
 public:
  ClauseChain(model::ProblemPtr problem, const model::Lists<model::Lit>& groups)
      : problem_(std::move(problem)), program_(write_program(*problem_, groups)) {}

  [[nodiscard]] std::size_t columns() const override {
    return 2 * std::size_t{problem_->variables};
  }
  [[nodiscard]] double first_sweep_work() const override {
    return program_.work * share_of_full_work(1);
  }
  [[nodiscard]] std::unique_ptr<ValueLists> lists() const override {
    return std::make_unique<ClauseLists>(program_.sites(*problem_), problem_->variables,
                                         program_.work);
  }

 private:
  model::ProblemPtr problem_;
  ClauseProgram program_;
};

}  // namespace

ChainPtr clause_chain(model::ProblemPtr problem, const model::Lists<model::Lit>& groups) {
  return std::make_shared<ClauseChain>(std::move(problem), groups);
}

}  // namespace lovasz::methods
