#include "methods/recursive/workers.hpp"

#include <utility>

#include "lovasz/error.hpp"
#include "methods/recursive/recursive_sampler.hpp"
#include "methods/recursive/sliced_sampler.hpp"

namespace lovasz::methods {
namespace {

template <class Sampler>
class RecursiveWorker : public Worker {
 public:
  RecursiveWorker(const RecursiveJob& job, const exec::Context& context)
      : job_(job),
        sampler_(job.problem, job.conflicts, job.setting, context.control()),
        exact_(context.options().exact) {}

  void take_counters(exec::Counters& counters) final {
    const RecursiveCounters taken = std::exchange(sampler_.counters(), {});
    counters[job_.name + ".raised_draws"] += taken.raised_draws;
    counters[job_.name + ".overflows"] += taken.overflows;
    counters[job_.name + ".nested_overflows"] += taken.nested_overflows;
    counters[job_.name + ".counted_leaves"] += taken.counted_leaves;
    counters[job_.name + ".factory_leaves"] += taken.factory_leaves;
    counters[job_.name + ".rejected_trials"] += taken.rejected_trials;
    if (job_.redraws) counters[job_.name + ".truncated"] += abandoned_;
    counters[kAbandoned] += std::exchange(abandoned_, 0);
    if (job_.setting.oracle != nullptr) job_.setting.oracle->take_counters(counters);
  }

 protected:
  [[nodiscard]] Sampler& sampler() { return sampler_; }
  [[nodiscard]] std::uint64_t budget() const { return job_.budget; }
  /// Counts an attempt that passed a limit. Throws OutOfReach unless there may be another.
  void abandon(const Block& block, std::size_t lane, std::uint64_t attempt) {
    if (!job_.redraws)
      throw OutOfReach("recursive passed its depth or work limit in a sample; try --method repair");
    ++abandoned_;
    allow_redraw(job_.name, block, lane, attempt + 1, exact_);
  }

 private:
  RecursiveJob job_;
  Sampler sampler_;
  bool exact_;
  std::uint64_t abandoned_ = 0;
};

class RowWorker final : public RecursiveWorker<RecursiveSampler<>> {
 public:
  using RecursiveWorker::RecursiveWorker;

  void finish(const Block& block, Rows rows) override {
    for (std::size_t lane = block.first; lane < block.end; ++lane) {
      for (std::uint64_t attempt = 0;; ++attempt) {
        sampler().random() = block.lane_random(lane, attempt);
        if (sampler().sample(rows[lane - block.first], budget())) break;
        abandon(block, lane, attempt);
      }
    }
  }
};

class SlicedWorker final : public RecursiveWorker<SlicedRecursiveSampler<>> {
 public:
  using RecursiveWorker::RecursiveWorker;

  void fill(const Block& block) override {
    const kernels::Mask wanted = block.wanted();
    for (std::size_t word = 0; word < block.columns.words; ++word) {
      kernels::Word left = wanted[word];
      for (std::uint64_t attempt = 0; left != 0; ++attempt)
        left &= ~draw_word(block, word, left, attempt);
    }
  }

 private:
  /// Returns the lanes that now have a sample.
  kernels::Word draw_word(const Block& block, std::size_t word, kernels::Word lanes,
                          std::uint64_t attempt) {
    constexpr std::size_t kLanes = SlicedRecursiveSampler<>::kLanes;
    const std::size_t first = word * kLanes;
    for (std::size_t i = 0; i < kLanes; ++i) {
      if ((lanes >> i & 1) != 0) sampler().random(i) = block.lane_random(first + i, attempt);
    }
    const exec::Random shared(
        {block.seed, exec::Purpose::kColumns, block.part, block.sample_in(first), attempt});
    const kernels::Word drawn = sampler().sample(lanes, shared, budget());
    for (std::size_t i = 0; i < kLanes; ++i) {
      if (((lanes & ~drawn) >> i & 1) != 0) abandon(block, first + i, attempt);
    }
    const auto values = sampler().values();
    for (std::size_t v = 0; v < values.size(); ++v) {
      kernels::Word& out = block.columns.from(v).data[word];
      out = attempt == 0 ? values[v] : (out & ~drawn) | (values[v] & drawn);
    }
    return drawn;
  }
};

}  // namespace

std::unique_ptr<Worker> row_worker(const RecursiveJob& job, const exec::Context& context) {
  return std::make_unique<RowWorker>(job, context);
}

std::unique_ptr<Worker> sliced_worker(const RecursiveJob& job, const exec::Context& context) {
  return std::make_unique<SlicedWorker>(job, context);
}

}  // namespace lovasz::methods
