// The form of auto's schedule. schedule.cpp has its tables.
#pragma once

#include <functional>
#include <span>

#include "methods/common/attempt.hpp"

namespace lovasz::plan {

// Work is counted in the units of exec::Meter, about one memory access or 3 ns, and never in
// seconds, so that the choice of method is reproducible.

constexpr double kForever = methods::kInfinity;
/// No user notices this work.
constexpr double kUnnoticed = 5e6;
/// An exact answer within this work is given even to a user who wants a quick estimate.
constexpr double kLeastWait = 2 * kUnnoticed;
/// What a user who wants a quick answer will wait for a better one: about a second.
constexpr double kShortWait = 3e8;
/// What a user will wait for a much better answer: about ten seconds.
constexpr double kLongWait = 4e9;
/// What one method may spend on one part: about a minute.
constexpr double kBudget = 2e10;
/// The share of a method that is far likelier to be the best than an ordinary one, whose share
/// is 1.
constexpr double kFavourite = 4;
/// With this share a method waits until all the others have failed.
constexpr double kLastResort = 0;

struct ScheduledAttempt;

/// A cell of the schedule: a number, or a function of what is known by now.
class Rule {
 public:
  constexpr Rule(double value) : value_(value) {}
  constexpr Rule(double (*function)(const ScheduledAttempt&)) : function_(function) {}
  double operator()(const ScheduledAttempt& attempt) const {
    return function_ != nullptr ? function_(attempt) : value_;
  }

 private:
  double value_ = 0;
  double (*function_)(const ScheduledAttempt&) = nullptr;
};

/// How much work an attempt gets beside the others. --effort multiplies `wait` and `patience`.
struct Terms {
  /// It starts once an ordinary method has had this work.
  Rule delay = 0.0;
  /// The rate at which it then gets work.
  Rule share = 1.0;
  /// The work that it gets even when another method has a worse answer on offer.
  Rule wait = 0.0;
  /// The most that an exact method gets beside a weaker guarantee if the run waits for exactness,
  /// or beside a slower sampler however many samples are drawn.
  Rule patience = kForever;
  /// A user who does not wait for exactness has asked for an answer like this method's, or has
  /// waited for a better one already. So its offer cuts the other methods' waits short.
  bool ends_waits = false;
  /// Its failure is not reported, since that of another method says as much.
  bool quiet = false;
};

struct ScheduledAttempt : methods::Attempt {
  std::function<exec::Resumable<methods::Outcome>(ScheduledAttempt&)> work;
  Terms terms;
  decltype(methods::Method::least_work_per_row) least_work_per_row = nullptr;
  std::uint64_t spent = 0;
};

/// Gives the refusal of a method that `auto` leaves out. It may first wait for a fact of the
/// profile, and may narrow the attempt's terms by what it finds.
using Condition = exec::Resumable<std::optional<methods::Refusal>>(ScheduledAttempt&);

struct Row {
  const methods::Method& method;
  /// When `auto` tries it. With null it runs only by name.
  Condition* when = nullptr;
  Terms terms;
  /// Hands the attempt what it builds on, even if the method is named.
  exec::Resumable<> (*hand)(ScheduledAttempt&) = nullptr;
};

/// Where two methods' next steps cost the same, the earlier row goes first.
std::span<const Row> schedule(methods::Question question);

/// Sets the terms of an attempt that needs its part's factors as constraints, until its first turn.
void wait_for_lowering(ScheduledAttempt& attempt);

/// An exact answer is worth a long wait, unless the user has said what else will do.
bool is_exactness_awaited(methods::Question question, const Options& options);
/// Whether work that may never be needed is allowed. It must not break a limit on memory, or call
/// the user's code.
bool may_work_ahead(const methods::Attempt& attempt);
/// The work that one method may spend on preparing for a part of so many literals, and that an
/// estimator may spend on narrowing its intervals.
std::uint64_t budget_to_prepare(std::uint64_t literals, const exec::Context& context);
std::uint64_t budget_to_estimate(std::uint64_t literals, const exec::Context& context);
/// The work of a run of usual length, for a plan that cannot change as rows are drawn.
double work_of_usual_run(const methods::Attempt& attempt, double work_per_row);
/// How many rows after `row` the methods get more work, and a new stage may begin.
double rows_until_next_choice(std::uint64_t row, double work_per_row);
/// Whether the user would rather have heuristic samples than exact ones at this price.
bool prefers_heuristic(const methods::Attempt& attempt, double work_per_sample);
/// The share of the exact methods beside an estimator, once they are no longer waited for.
double share_after_waiting(const methods::Profile& profile);

}  // namespace lovasz::plan
