#include "plan/scheduler.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <atomic>

#include "lovasz/error.hpp"
#include "plan/policy.hpp"

namespace lovasz::plan {
namespace {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();
/// The allowance of an attempt that must not take even a free step.
constexpr double kNoTurn = -1;

bool has_steps_to_replay(const exec::PausedWork* part) {
  return part != nullptr && part->has_steps_to_replay();
}

/// Takes the line on the scheduler's progress away again, however the run ends.
struct ProgressLine {
  explicit ProgressLine(Control& watched) : control(watched) {}
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { control.set_detail({}); }

  Control& control;
};

}  // namespace

Scheduler::Scheduler(std::vector<Attempt> attempts) {
  for (Attempt& attempt : attempts) entries_.push_back({std::move(attempt)});
}

double Scheduler::Entry::weighted_price() const {
  return static_cast<double>(price()) / (attempt.share > 0 ? attempt.share : 1);
}

Scheduler::Place Scheduler::Entry::place() const {
  const int last_resort = attempt.share > 0 ? 0 : 1;
  return {spent + price() > attempt.budget ? 2 : last_resort, weighted + weighted_price()};
}

double Scheduler::allowance(const Entry& entry, Wait wait) const {
  const Attempt& attempt = entry.attempt;
  // With a timeout, a search that has found nothing goes on past its budget.
  const double budget =
      attempt.context().control().has_timeout() ? kNoLimit : static_cast<double>(attempt.budget);
  if (best_ == nullptr) return budget;
  const double work_per_sample = std::get<Offer>(best_->outcome.value()).work_per_sample;
  const bool stronger = attempt.guarantee < best_->attempt.guarantee;
  const bool faster = attempt.guarantee == best_->attempt.guarantee &&
                      attempt.least_work_per_sample < work_per_sample;
  if (!stronger && !faster) return kNoTurn;
  const std::function<double()>& given = best_->attempt.wait_of_others;
  double worth = stronger && given
                     ? attempt.share * given()
                     : std::max(attempt.wait,
                                attempt.share * policy::wait_for_faster_sampler(work_per_sample));
  if (wait.patient && stronger && attempt.guarantee == Guarantee::kExact)
    worth = std::max(worth, attempt.patience);
  return std::min(std::clamp(worth, wait.least, wait.most), static_cast<double>(attempt.budget));
}

bool Scheduler::is_due(const Entry& entry, Wait wait) const {
  if (entry.outcome) return false;
  const std::uint64_t after = entry.price() == 0 ? 0 : entry.spent + entry.price();
  return static_cast<double>(after) <= allowance(entry, wait);
}

bool Scheduler::has_work(Wait wait) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) { return is_due(entry, wait); });
}

Scheduler::Best Scheduler::run(Wait wait) {
  const ProgressLine line(entries_.front().attempt.context().control());
  for (;;) {
    // The entry at the head of the queue, and the place of the runner-up.
    Entry* next = nullptr;
    Place soonest{3, 0};
    Place second = soonest;
    for (Entry& entry : entries_) {
      if (!is_due(entry, wait)) continue;
      Place place = entry.place();
      if (place < soonest) {
        next = &entry;
        std::swap(place, soonest);
      }
      second = std::min(second, place);
    }
    if (next == nullptr) break;
    try {
      run_side_by_side(*next, wait);
      take_turn(*next, second, wait);
    } catch (const Stopped&) {
      end_stopped_work();
      throw;
    }
  }
  if (best_ == nullptr) throw OutOfReach(refusal());
  return {best_->attempt, std::get<Offer>(best_->outcome.value())};
}

void Scheduler::run_side_by_side(Entry& head, Wait wait) {
  const exec::Context& context = head.attempt.context();
  const exec::PausedWork* const own = head.independent_part();
  // Work that may never be needed must not break a limit on memory, or call the user's code.
  if (context.executor().threads() == 1 || head.weighted < policy::kWorkBeforeThreads ||
      own == nullptr || has_steps_to_replay(own) || context.options().memory != 0 ||
      head.attempt.problem()->has_black_box()) {
    return;
  }
  const double horizon = head.place().second * policy::kHorizon;
  std::vector<std::pair<std::uint64_t, exec::PausedWork*>> leads;
  for (const Entry& entry : entries_) {
    exec::PausedWork* const part = entry.independent_part();
    if (part == nullptr || !is_due(entry, wait) || entry.place().first != head.place().first)
      continue;
    const double share = entry.attempt.share > 0 ? entry.attempt.share : 1;
    const std::uint64_t lead = exec::price_of(
        std::clamp(std::min((horizon - entry.weighted) * share,
                            allowance(entry, wait) - static_cast<double>(entry.spent)),
                   0.0, static_cast<double>(policy::kLongestTurn)));
    const bool listed =
        std::ranges::any_of(leads, [&](const auto& other) { return other.second == part; });
    if (!listed && part->can_run_ahead(lead)) leads.emplace_back(lead, part);
  }
  if (leads.size() < 2) return;
  std::ranges::sort(leads, std::greater{});
  report_progress(head);
  // The end of any one's work may end the others'.
  std::atomic<bool> ended = false;
  context.executor().for_each(leads.size(), [&](std::uint64_t i) {
    const auto [lead, part] = leads[i];
    while (!ended && part->can_run_ahead(lead)) {
      if (part->run_ahead()) ended = true;
    }
  });
  context.control().check();
}

// A run may be resumed. An attempt would then repeat a stop that it has met ahead of its turn, or
// in work that it shares.
void Scheduler::end_stopped_work() {
  for (Entry& entry : entries_) {
    if (!entry.work || !entry.work->state().skip_to_failure()) continue;
    entry.work->step();
    if (entry.work->done()) entry.work.reset();
  }
}

void Scheduler::take_turn(Entry& entry, Place until, Wait wait) {
  const std::uint64_t start = entry.spent;
  // A little beyond the runner-up, so that two attempts do not alternate at every step.
  until.second += std::max(until.second / 16, static_cast<double>(policy::kShortestTurn));
  entry.attempt.context().control().check();
  report_progress(entry);
  // The first turn is one step, in which the method says what to hope for and names its first
  // price.
  const bool first_turn = !entry.work;
  exec::Resumable<Outcome>& work =
      entry.work ? *entry.work : entry.work.emplace(entry.attempt.factory(entry.attempt));
  do {
    entry.spent += work.price();
    entry.weighted += entry.weighted_price();
    const bool replays = has_steps_to_replay(entry.independent_part());
    work.step();
    if (work.done()) return finish(entry);
    if (replays && !has_steps_to_replay(entry.independent_part())) run_side_by_side(entry, wait);
  } while (!first_turn && is_due(entry, wait) && entry.place() <= until &&
           entry.spent + work.price() - start < policy::kLongestTurn);
}

void Scheduler::finish(Entry& entry) {
  const exec::Resumable<Outcome> work = std::move(entry.work.value());
  entry.work.reset();
  // Code deep inside a method can only report a limit by throwing.
  if (const auto why = exec::refusal([&] { entry.outcome = work.result(); })) {
    const std::string& method = entry.attempt.method;
    entry.outcome = Refusal{why->starts_with(method) ? *why : method + ": " + *why};
  }
  const auto rank = [](const Entry& offering) {
    return std::pair(offering.attempt.guarantee,
                     std::get<Offer>(offering.outcome.value()).work_per_sample);
  };
  const Offer* const offer = std::get_if<Offer>(&entry.outcome.value());
  if (offer == nullptr) return;
  if (offer->work_per_sample > entry.attempt.most_work_per_sample)
    entry.attempt.guarantee = Guarantee::kNone;
  if (best_ == nullptr || rank(entry) < rank(*best_)) best_ = &entry;
}

void Scheduler::restart_unfinished() {
  for (Entry& entry : entries_) {
    entry.work.reset();
    entry.spent = 0;
    entry.weighted = 0;
  }
}

void Scheduler::report_progress(const Entry& entry) {
  const Attempt& attempt = entry.attempt;
  // Formulas can have a million small components, and a line for each would slow them.
  if (!attempt.chosen && entry.spent + entry.price() < policy::kShortestTurn) return;
  std::string line = fmt::format("{} on {}", attempt.method, attempt.profile.describe());
  if (entry.spent > attempt.budget) {
    line += ", past its work budget until the timeout";
  } else if (attempt.budget != exec::Meter::kUnlimited) {
    line +=
        fmt::format(", {:.0f}% of its work budget gone",
                    100 * static_cast<double>(entry.spent) / static_cast<double>(attempt.budget));
  }
  attempt.context().control().set_detail(std::move(line));
}

std::string Scheduler::refusal() const {
  const Attempt& first = entries_.front().attempt;
  const bool named = first.context().options().method != "auto";
  std::vector<std::string> reasons;
  std::vector<std::string> advice;
  if (named && !first.request.needs_this_method && first.context().options().oracle == "auto")
    advice.emplace_back("--method auto");
  for (const Entry& entry : entries_) {
    const Refusal why = entry.outcome ? std::get<Refusal>(*entry.outcome)
                                      : entry.attempt.refuse(entry.attempt.out_of_budget,
                                                             "a larger --effort or a --timeout");
    if (!why.reason.empty()) reasons.push_back(why.reason);
    if (!why.advice.empty() && std::ranges::count(advice, why.advice) == 0)
      advice.push_back(why.advice);
  }
  if (!named || advice.empty()) advice.emplace_back("fixing some variables with --assume");
  const std::string tried =
      named ? fmt::format("{}, on {}. ", fmt::join(reasons, "; "), first.profile.describe())
            : fmt::format("no method with a guarantee reaches {}:\n  {}\n",
                          first.profile.describe(), fmt::join(reasons, "\n  "));
  return fmt::format("{}Try {}", tried, fmt::join(advice, ", or "));
}

}  // namespace lovasz::plan
