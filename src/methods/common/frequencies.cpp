#include "methods/common/frequencies.hpp"

#include <fmt/format.h>

#include <atomic>
#include <map>

#include "lemma/confidence.hpp"
#include "lovasz/error.hpp"

namespace lovasz::methods {
namespace {

/// The oracle's errors are shared between draws, so only Markov's inequality bounds the draws that
/// they affect. Those exceed this share of the width with at most this share of delta in all.
constexpr double kOracleShare = 0.05;
/// Rounds double, and stay below 2^61 draws.
constexpr double kMostRounds = 128;

/// Returns how many draws narrow an interval to `width`, if the variance is at most `variance`.
double draws_for(double width, double delta, double variance) {
  const double z = lemma::normal_quantile(delta / 2);
  return std::min(1.02 * (4 * variance * z * z / (width * width) + (2 + z * z) / width) + 8,
                  0x1p60);
}

/// Numbers of draws that double up to `last`, from `fewest` or more.
std::vector<std::uint64_t> doubling(double fewest, double last) {
  std::vector<std::uint64_t> draws{static_cast<std::uint64_t>(last)};
  while (static_cast<double>(draws.back()) >= 2 * fewest) draws.push_back(draws.back() / 2);
  std::ranges::reverse(draws);
  return draws;
}

/// Computes the intervals of one round, with a cache, since many targets have equal counts.
class RoundIntervals {
 public:
  RoundIntervals(std::uint64_t draws, double delta, double bias)
      : draws_(draws), delta_(delta), bias_(bias) {}

  /// An abandoned draw may have had any outcome.
  Interval operator()(std::uint64_t hits, std::uint64_t abandoned) {
    const double upper = upper_bound(hits + abandoned);
    const double others = upper_bound(draws_ - hits + abandoned);
    return Interval{down(1 - others), upper}.within(kAnyProbability);
  }

 private:
  double upper_bound(std::uint64_t hits) {
    const auto [known, fresh] = bounds_.try_emplace(hits);
    const auto oracle_errors =
        static_cast<std::uint64_t>(std::ceil(bias_ * static_cast<double>(draws_)));
    if (fresh)
      known->second = lemma::clopper_pearson_upper_bound(hits + oracle_errors, draws_, delta_ / 2);
    return known->second;
  }

  std::uint64_t draws_;
  double delta_;
  double bias_;
  std::map<std::uint64_t, double> bounds_;
};

void note_counters(const std::string& name, Round& round, exec::Counters& counters) {
  constexpr std::array kNames{".coins", ".overflows", ".samples"};
  for (std::size_t e = 0; e < kNames.size(); ++e) {
    if (round.words()[e] != 0) counters[name + kNames[e]] += round.words()[e];
  }
  counters[name + ".draws"] += round.count * round.open.size();
  for (const std::uint32_t target : round.open) {
    counters[name + ".abandoned"] += round.words()[round.start(target) + round.outcomes(target)];
  }
}

/// A pilot bounds the variances, and so fixes the number of fresh draws in the main round, which
/// gets most of delta. The other rounds share the rest, and give an answer after a timeout or an
/// unlucky main round. So the number of draws behind an interval never depends on those draws.
class FrequencyEstimation {
 public:
  FrequencyEstimation(const DrawSource& drawing, const Goal& goal, const exec::Context& context,
                      Bounds& best)
      : drawing_(drawing),
        width_(goal.width),
        takes_turns_(goal.takes_turns),
        context_(context),
        best_(best),
        open_(model::indices(best.boxes.size())) {
    best.frequencies.resize(best.boxes.items.size());
    // Of two outcomes, one's interval is the other's complement.
    double intervals = 0;
    for (const std::uint32_t i : open_) {
      intervals += best.boxes[i].size() == 2 ? 1 : static_cast<double>(best.boxes[i].size());
    }
    delta_ = goal.delta * (1 - oracle_share_) / intervals;
  }

  exec::Resumable<> run() {
    constexpr double kFewest = 100;
    constexpr double kPilotShare = 1.0 / 64;
    const double target_width = width_ * (1 - 3 * oracle_share_);
    const double main_delta = 0.75 * delta_;
    const double other_delta = 0.25 * delta_ / kMostRounds;
    const double pilot = std::max(kFewest, kPilotShare * draws_for(target_width, main_delta, 0.25));
    co_await run_rounds(kFewest, pilot, other_delta, other_delta);
    if (open_.empty()) co_return;

    totals_.clear();
    first_ = drawn_;
    const double enough = draws_for(target_width, main_delta, largest_variance());
    co_await run_rounds(std::max(pilot, enough / 16), enough, other_delta, main_delta);
    const double most = 2 * draws_for(target_width, other_delta, 0.25);
    if (!open_.empty()) co_await run_rounds(1.2 * enough, most, other_delta, other_delta);
    if (!open_.empty()) throw OutOfReach(drawing_.name + " abandoned too many draws");
  }

 private:
  [[nodiscard]] double largest_variance() const {
    double most = 0;
    for (const std::uint32_t i : open_) {
      for (const Interval cell : best_.boxes[i]) {
        const double nearest = std::clamp(0.5, cell.lower, cell.upper);
        most = std::max(most, nearest * (1 - nearest));
      }
    }
    return most;
  }

  void require_budget(double draws) const {
    if (draws <= drawing_.most_draws || context_.control().has_timeout()) return;
    throw OutOfReach(fmt::format("{} needs more than its budget of {:.3g} draws", drawing_.name,
                                 drawing_.most_draws));
  }

  /// Updates the intervals at numbers of draws that double up to `last`, until no target is open.
  exec::Resumable<> run_rounds(double fewest, double last, double delta, double last_delta) {
    const std::vector<std::uint64_t> sizes = doubling(fewest, last);
    for (const std::uint64_t draws : sizes) {
      require_budget(static_cast<double>(draws));
      Round round(best_.boxes, open_, drawn_, first_ + draws - drawn_);
      co_await pay_and_draw(round);
      drawn_ += round.count;
      update_boxes(round, RoundIntervals(draws, draws == sizes.back() ? last_delta : delta,
                                         oracle_share_ * width_));
      note_counters(drawing_.name, round, best_.counters);
      std::erase_if(open_, [&](std::uint32_t i) { return widest(best_.boxes[i]) <= width_; });
      if (open_.empty()) co_return;
      // No interval narrows faster than 1 / draws.
      require_budget(static_cast<double>(draws) * widest(best_.boxes[open_.front()]) / width_);
    }
  }

  /// A round cannot be paused. So where methods take turns it pays for a guess at its work, and if
  /// that is far too little, starts again with more. The draws are the same each time, so none is
  /// favoured for being cheap.
  exec::Resumable<> pay_and_draw(Round& round) {
    constexpr double kLeastAllowed = 1e6;
    const auto draws = static_cast<double>(round.count * (drawing_.draws_all ? 1 : open_.size()));
    const double guess = draws * work_per_draw_;
    co_yield exec::price_of(guess);
    for (double allowed = std::max(2 * guess, kLeastAllowed);; allowed *= 4) {
      if (takes_turns_) round.most_work = exec::price_of(allowed);
      std::ranges::fill(round.words(), 0);
      context_.control().begin("drawing", round.count * open_.size());
      drawing_.draw(round);
      context_.sum(round.words());
      if (round.words()[Round::kWork] <= round.most_work) break;
      co_yield exec::price_of(4 * allowed);
    }
    work_per_draw_ =
        std::max(drawing_.work_per_draw, static_cast<double>(round.words()[Round::kWork]) / draws);
  }

  void update_boxes(Round& round, RoundIntervals interval_for) {
    totals_.resize(round.words().size());
    std::ranges::transform(totals_, round.words(), totals_.begin(), std::plus{});
    Box found;
    for (const std::uint32_t target : open_) {
      const std::span<Interval> box = best_.boxes.edit(target);
      const std::uint64_t* hits = &totals_[round.start(target)];
      found.clear();
      for (std::size_t a = 0; a < box.size(); ++a)
        found.push_back(interval_for(hits[a], hits[box.size()]));
      if (widest(found) > widest(box)) continue;
      std::ranges::copy(found, box.begin());
      for (std::size_t a = 0; a < box.size(); ++a) {
        best_.frequencies[best_.boxes.starts[target] + a] =
            static_cast<double>(hits[a]) / static_cast<double>(drawn_ - first_);
      }
    }
  }

  const DrawSource& drawing_;
  double width_;
  bool takes_turns_;
  double work_per_draw_ = drawing_.work_per_draw;
  const exec::Context& context_;
  Bounds& best_;
  double oracle_share_ = drawing_.biased ? kOracleShare : 0;
  /// The probability with which one interval may miss.
  double delta_ = 0;
  std::vector<std::uint32_t> open_;
  /// The outcome counts of draws `first_` to `drawn_`.
  std::vector<std::uint64_t> totals_;
  std::uint64_t first_ = 0;
  std::uint64_t drawn_ = 0;
};

}  // namespace

Round::Round(const model::Lists<Interval>& boxes, std::span<const std::uint32_t> open_targets,
             std::uint64_t first_draw, std::uint64_t draws)
    : open(open_targets),
      first(first_draw),
      count(draws),
      boxes_(boxes),
      words_(start(boxes.size())) {}

void Round::add(std::uint32_t target, std::span<const std::uint64_t> hits) {
  for (std::size_t a = 0; a < hits.size(); ++a) {
    if (hits[a] != 0) std::atomic_ref(words_[start(target) + a]) += hits[a];
  }
}

void Round::note(Event event, std::uint64_t times) {
  std::atomic_ref(words_[event]) += times;
}

bool Round::spend(std::uint64_t work) {
  return (std::atomic_ref(words_[kWork]) += work) <= most_work;
}

exec::Resumable<> estimate_frequencies(DrawSource drawing, const Goal& goal,
                                       const exec::Context& context, Bounds& best) {
  FrequencyEstimation estimation(drawing, goal, context, best);
  co_await estimation.run();
}

exec::Context for_oracle(const exec::Context& context) {
  Options options = context.options();
  options.epsilon =
      kOracleShare * context.max_tv_distance() * kOracleShare * options.delta / kMostRounds;
  return context.with(options);
}

DrawSource draws_in_jobs(std::string name, const Goal& goal, const exec::Context& context,
                         const std::function<std::uint64_t(std::uint32_t)>& key,
                         const std::function<void(Job&, Round&)>& run) {
  constexpr std::uint64_t kJob = 2048;
  constexpr double kMostDraws = 3e8;
  const auto draw = [=, &context](Round& round) {
    const std::uint64_t each = (round.count + kJob - 1) / kJob;
    context.for_each_in_team(each * round.open.size(), [&](std::uint64_t i) {
      context.control().check();
      const std::uint32_t target = round.open[i / each];
      const std::uint64_t done = i % each * kJob;
      std::vector<std::uint64_t> hits(round.outcomes(target) + 1);
      Job job{target, std::min(kJob, round.count - done),
              exec::Random({context.seed(), exec::Purpose::kInfer, goal.part, key(target),
                            round.first + done}),
              hits};
      run(job, round);
      round.add(target, hits);
      context.control().advance(job.draws);
    });
  };
  return {std::move(name), draw, static_cast<double>(context.budget(kMostDraws))};
}

}  // namespace lovasz::methods
