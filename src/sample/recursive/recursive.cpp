#include "sample/recursive/recursive.hpp"

#include <cmath>
#include <utility>

#include "lovasz/error.hpp"
#include "sample/recursive/chain.hpp"

namespace lovasz::sample {
namespace {

/// A sample may take this many times the pilot's budget before the run ends.
constexpr std::uint64_t kPatience = 1000;

Leaf leaf_named(const std::string& name) {
  if (name == "count") return Leaf::kCount;
  return name == "factory" ? Leaf::kFactory : Leaf::kAuto;
}

class Recursive final : public Method {
 public:
  Recursive(model::ProblemPtr problem, const exec::Context& context)
      : problem_(std::move(problem)),
        conflicts_(*problem_),
        p_(model::violation_probabilities(*problem_)),
        leaf_(leaf_named(context.options().leaf)) {
    const double work_per_literal = leaf_ == Leaf::kFactory ? 2e4 : 500;
    budget_ = context.budget(2e7 + work_per_literal * static_cast<double>(problem_->literals()));
    choose_thresholds(context);
  }

  [[nodiscard]] std::size_t columns() const override { return problem_->variables; }
  [[nodiscard]] bool finishes_rows() const override { return true; }
  [[nodiscard]] double lane_work() const override { return work_; }
  [[nodiscard]] std::unique_ptr<Drawer> drawer(const exec::Context& context) const override {
    return std::make_unique<State>(*this, context.control());
  }

 private:
  class State final : public Drawer {
   public:
    State(const Recursive& method, const Control& control)
        : budget_(std::min(method.budget_, exec::Meter::kUnlimited / kPatience) * kPatience),
          chain_(*method.problem_, method.conflicts_, method.p_, method.thresholds_, method.leaf_,
                 control) {}

    void finish(const Block& block, Rows rows) override {
      for (std::size_t lane = block.first; lane < block.end; ++lane) {
        chain_.random() = block.lane_random(lane);
        if (chain_.sample(rows[lane - block.first], budget_)) continue;
        throw OutOfReach(
            "recursive passed its depth or work limit in a sample; try --method repair");
      }
    }

    void take_counters(exec::Counters& counters) override {
      const ChainCounters made = std::exchange(chain_.counters(), {});
      counters["recursive.overflows"] += made.overflows;
      counters["recursive.nested_overflows"] += made.nested_overflows;
      counters["recursive.counted_leaves"] += made.counted_leaves;
      counters["recursive.factory_leaves"] += made.factory_leaves;
      counters["recursive.rejected_trials"] += made.rejected_trials;
    }

   private:
    std::uint64_t budget_;
    Chain<> chain_;
  };

  /// Halves alpha from the top. A high one leaves a wide zone of indecision, and a low one
  /// freezes large components, so the work falls and then rises.
  void choose_thresholds(const exec::Context& context) {
    constexpr int kMostFailures = 4;
    constexpr double kLeastAlpha = 0x1p-64;
    // A factory's cost grows as 1 / zeta, while a count needs no zeta at all.
    const double zeta_share = leaf_ == Leaf::kFactory ? 0.2 : 0.05;
    const double least_p = std::clamp(std::ranges::min(p_), kLeastAlpha, 0.5);
    bool certified = false;
    int failures = 0;
    for (int halvings = 2; failures < kMostFailures; ++halvings) {
      const double alpha = std::ldexp(1.0, -halvings);
      // Below every p, all is frozen from the start. That is plain rejection, and a last resort.
      if (alpha < least_p / 2 || (alpha < least_p && work_ > 0)) break;
      auto thresholds = find_thresholds(*problem_, conflicts_, p_, alpha, zeta_share, context);
      if (!thresholds) continue;
      certified = true;
      if (const auto work = pilot(*thresholds, context)) {
        work_ = *work;
        thresholds_ = std::move(*thresholds);
      } else if (work_ > 0) {
        break;
      } else {
        ++failures;
      }
    }
    if (work_ > 0) return;
    throw OutOfReach(certified ? "recursive blows up at every freezing threshold that has a "
                                 "certificate: variables occur too often for the width"
                               : "recursive needs a local lemma certificate, and there is none");
  }

  /// The work of a sample, if that is within budget and less than the best so far.
  [[nodiscard]] std::optional<double> pilot(const Thresholds& thresholds,
                                            const exec::Context& context) const {
    const std::uint64_t runs =
        std::clamp<std::uint64_t>(20'000 / (problem_->literals() + 1), 1, 32);
    const std::uint64_t allowed = work_ > 0 ? static_cast<std::uint64_t>(work_) * runs : budget_;
    Chain<> chain(*problem_, conflicts_, p_, thresholds, leaf_, context.control());
    std::vector<std::uint8_t> row(problem_->variables / 8 + 1);
    chain.random() = exec::Random({exec::kPilotSeed});
    for (std::uint64_t run = 0; run < runs; ++run) {
      if (chain.work() >= allowed || !chain.sample({row.data()}, allowed - chain.work())) return {};
    }
    return static_cast<double>(chain.work()) / static_cast<double>(runs);
  }

  model::ProblemPtr problem_;
  lemma::Conflicts conflicts_;
  model::Array<double> p_;
  Leaf leaf_;
  std::uint64_t budget_ = 0;
  Thresholds thresholds_;
  double work_ = 0;
};

}  // namespace

Candidate recursive(model::ProblemPtr problem, const exec::Context& context) {
  auto method = std::make_shared<Recursive>(std::move(problem), context);
  return {method, method->lane_work()};
}

}  // namespace lovasz::sample
