#pragma once

#include <map>

#include "plan/partition.hpp"
#include "plan/scheduler.hpp"
#include "run/exact_formula.hpp"

namespace lovasz::run {

/// Which components of a formula are answered exactly, and which are estimated.
///
/// The components that are left to one estimator form a group, and are estimated as one part, so
/// that they share epsilon well. Under `auto`, the exact methods go on with a group's components
/// while it is being estimated, and may yet take them over.
class InferencePlan : public exec::Immovable {
 public:
  /// The narrowest bounds of one group so far, and where they come from.
  struct Estimate {
    methods::Bounds bounds;
    plan::Guarantee guarantee = plan::Guarantee::kCertified;
    std::vector<std::string> methods;
  };
  using Narrow = std::function<exec::Resumable<>(const methods::Estimator&, const methods::Goal&,
                                                 methods::Bounds&)>;

  /// `variables` is the most that one question for marginals will name, and `asked`, unless it is
  /// empty, has all that any will. Throws OutOfReach.
  InferencePlan(const model::ProblemPtr& problem, const Options& options, plan::Question question,
                std::size_t variables, bool needs_this_method = false,
                std::span<const std::uint32_t> asked = {});

  [[nodiscard]] const exec::Context& context() const { return context_; }
  [[nodiscard]] const ExactFormula& exact() const { return exact_; }
  /// Whether the options allow the compiler, which is the method that takes tiny components.
  [[nodiscard]] bool may_compile() const;
  [[nodiscard]] std::size_t groups() const { return groups_.size(); }
  [[nodiscard]] plan::Profile& group(std::size_t i) { return groups_[i].profile(); }

  /// Gives the exact methods all their time now, so that later questions get steady answers.
  void settle();
  /// Runs the estimators on a group until `estimate`, which comes with blank bounds, is narrow
  /// enough. Returns false if exact answers have changed the groups instead. If it throws
  /// OutOfReach, `estimate` holds the best so far.
  bool narrow(std::size_t index, double width, const Narrow& run, Estimate& estimate);
  /// Gives the exact methods their patience on these groups, in ascending order, and stops at the
  /// first part that they miss. Returns whether they have taken all the groups over.
  bool wait_for_exactness(std::span<const std::size_t> which);

 private:
  /// The search for an exact answer to one part.
  struct Search {
    std::unique_ptr<plan::Scheduler> scheduler;
    std::string method;
    /// The method has one of these two. With an exact answer, the scheduler is gone.
    std::optional<methods::Exact> exact;
    std::function<methods::Exact()> with_team;
    const methods::Offer* estimator = nullptr;
    /// Whether an exact method is still worth a short wait, whether it is worth the long wait for
    /// exactness, and whether it could go on at all.
    bool promising = false;
    bool awaited = false;
    bool possible = false;

    [[nodiscard]] bool is_exact() const { return exact.has_value(); }
    [[nodiscard]] bool may_become_exact() const { return exact || awaited; }
  };
  struct Group {
    std::string method;
    plan::Profiles parts;
    std::vector<Search> searches;
    /// Null if there is one part.
    std::unique_ptr<plan::Profile> joined;
    /// What each method's `prepare` gave for the whole group.
    std::map<std::string, methods::Outcome> prepared;

    [[nodiscard]] plan::Profile& profile() const { return joined ? *joined : *parts.front(); }
  };

  /// Throws Unsatisfiable if the part has no solution.
  void advance(plan::Profile& part, Search& search, plan::Scheduler::Wait wait, bool may_pause);
  void advance(Group& group, plan::Scheduler::Wait wait, const char* phase);
  /// Moves the group's exact answers into the formula, and sorts the rest by their estimators.
  void distribute(Group group);
  exec::Resumable<> wait_for_exact(Group& group, double& work);
  exec::Resumable<methods::Outcome> seek_exact(Group& group, plan::ScheduledAttempt& attempt);

  exec::Context context_;
  methods::Sources sources_;
  methods::Request request_;
  ExactFormula exact_;
  std::vector<Group> groups_;
  bool settled_ = false;
};

}  // namespace lovasz::run
