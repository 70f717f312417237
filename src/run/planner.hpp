#pragma once

#include <memory>
#include <optional>

#include "plan/scheduler.hpp"
#include "run/reduce.hpp"

namespace lovasz::run {

/// Chooses a method for each part of a formula, for samples or for a listing.
///
/// It may not know how many rows will be drawn, since row i must not depend on that. So the first
/// rows take the first method that is ready. The other methods stay paused, and at rows that grow
/// further apart they get work in proportion to the predicted work of the rows so far. If one then
/// offers cheaper rows, a new stage begins. All this depends on prices alone, never on the rows.
class Planner {
 public:
  enum class Use : std::uint8_t {
    kInStages,
    /// The first choice is final.
    kOnce,
    /// The same, and samples must be exact.
    kForEstimates
  };
  struct Chosen {
    std::string method;
    methods::Offer offer;
  };
  static constexpr std::uint64_t kNever = ~std::uint64_t{0};

  /// Makes the first choice, for `compact` if that is given. Throws Unsatisfiable or OutOfReach.
  Planner(model::ProblemPtr whole, std::optional<Compact> compact, const exec::Context& context,
          plan::Question question, Use use);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;

  /// The row from which another choice may hold, or kNever.
  [[nodiscard]] std::uint64_t next() const { return next_; }
  /// Makes the choice for that row, and returns whether it is new. After a stop it may be called
  /// again, and makes the same choice.
  bool advance();

  [[nodiscard]] const exec::Context& context() const { return context_; }
  [[nodiscard]] const model::ProblemPtr& whole() const { return whole_; }
  /// The problem that was planned for, and the numbers of its variables in whole() if they differ.
  [[nodiscard]] const model::ProblemPtr& problem() const {
    return compact_ ? compact_->problem : whole_;
  }
  [[nodiscard]] std::optional<std::vector<model::Var>> originals() const {
    return compact_ ? compact_->originals : std::nullopt;
  }
  [[nodiscard]] model::Components& components() { return components_.value(); }
  [[nodiscard]] const plan::Profiles& parts() const { return parts_; }
  [[nodiscard]] const Chosen& chosen(std::size_t part) const { return plans_[part].chosen; }

 private:
  struct PartPlan {
    Chosen chosen;
    /// Null once the choice is final.
    std::unique_ptr<plan::Scheduler> scheduler;
    /// The predicted work of the part's rows so far, and what it was when they last had turns.
    double drawn = 0;
    double granted = 0;
  };

  void start();
  [[nodiscard]] std::vector<methods::Request> requests();
  /// Returns whether the part has a new method.
  bool choose(std::size_t part, plan::Scheduler::Wait wait);
  bool choose_from(std::uint64_t row);
  [[nodiscard]] std::uint64_t after(std::uint64_t row) const;

  model::ProblemPtr whole_;
  std::optional<Compact> compact_;
  exec::Context context_;
  /// With each part's share of epsilon.
  exec::Context sharing_;
  plan::Question question_;
  Use use_;
  std::optional<model::Components> components_;
  plan::Profiles parts_;
  std::vector<PartPlan> plans_;
  std::uint64_t worth_pausing_ = 0;
  /// The row of the latest choice.
  std::uint64_t row_ = 0;
  std::uint64_t next_ = kNever;
  bool interrupted_ = false;
};

}  // namespace lovasz::run
