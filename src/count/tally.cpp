#include "count/tally.hpp"

#include <fmt/core.h>

#include <atomic>
#include <map>
#include <numeric>

#include "lemma/confidence.hpp"
#include "lovasz/error.hpp"

namespace lovasz::estimate {
namespace {

/// The oracle's errors are shared between draws, so only Markov's inequality bounds how many they
/// spoil: more than this share of the width with at most this share of delta, over all the rounds.
constexpr double kOracleShare = 0.05;
constexpr double kMostRounds = 64;

/// The number of draws after each round. They do not depend on what is drawn. The last suffices
/// for an outcome of probability 1/2, which is the worst.
std::vector<std::uint64_t> schedule(double width, double delta) {
  constexpr double kFewest = 200;
  const double z = lemma::normal_quantile(delta / 2);
  const double enough = std::min(1.02 * (z * z / (width * width) + 2 / width) + 8, 0x1p60);
  std::vector<std::uint64_t> draws{static_cast<std::uint64_t>(enough)};
  while (static_cast<double>(draws.back()) >= 2 * kFewest) draws.push_back(draws.back() / 2);
  std::ranges::reverse(draws);
  return draws;
}

/// The intervals of one round. Many targets have the same number of hits.
class Look {
 public:
  Look(std::uint64_t draws, double delta, double bias)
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
    const auto spoilt = static_cast<std::uint64_t>(std::ceil(bias_ * static_cast<double>(draws_)));
    if (fresh) known->second = lemma::share_upper_bound(hits + spoilt, draws_, delta_ / 2);
    return known->second;
  }

  std::uint64_t draws_;
  double delta_;
  double bias_;
  std::map<std::uint64_t, double> bounds_;
};

/// Adds a round to `totals`, and narrows the boxes of its targets.
void take_round(Round& round, Look look, std::vector<std::uint64_t>& totals, Bounds& best) {
  totals.resize(round.words().size());
  std::ranges::transform(totals, round.words(), totals.begin(), std::plus{});
  const auto draws = static_cast<double>(round.first + round.count);
  for (const std::uint32_t target : round.open) {
    const std::span<Interval> box = best.boxes.edit(target);
    const std::uint64_t* hits = &totals[round.start(target)];
    for (std::size_t a = 0; a < box.size(); ++a) {
      box[a] = look(hits[a], hits[box.size()]);
      best.frequencies[best.boxes.starts[target] + a] = static_cast<double>(hits[a]) / draws;
    }
  }
}

void note_counters(const std::string& name, Round& round, exec::Counters& counters) {
  constexpr std::array<const char*, Round::kEvents> kNames{".coins", ".overflows", ".samples"};
  for (std::size_t e = 0; e < kNames.size(); ++e) {
    if (round.words()[e] != 0) counters[name + kNames[e]] += round.words()[e];
  }
  counters[name + ".draws"] += round.count * round.open.size();
  for (const std::uint32_t target : round.open) {
    counters[name + ".abandoned"] += round.words()[round.start(target) + round.outcomes(target)];
  }
}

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

void tally(const Drawing& drawing, const Goal& goal, const exec::Context& context, Bounds& best) {
  // Of two outcomes, one's interval is the other's complement.
  double intervals = 0;
  for (std::uint32_t i = 0; i < best.boxes.size(); ++i) {
    intervals += best.boxes[i].size() == 2 ? 1 : static_cast<double>(best.boxes[i].size());
  }
  const double spared = drawing.biased ? kOracleShare : 0;
  const double delta = goal.delta * (1 - spared) / intervals;
  // The last round gets most of delta. The earlier ones serve timeouts and lopsided outcomes.
  const double last_delta = 0.75 * delta;
  const std::vector<std::uint64_t> rounds = schedule(goal.width * (1 - 3 * spared), last_delta);
  const double early_delta = 0.25 * delta / static_cast<double>(rounds.size());

  std::vector<std::uint32_t> open(best.boxes.size());
  std::iota(open.begin(), open.end(), 0);
  best.frequencies.resize(best.boxes.items.size());
  std::vector<std::uint64_t> totals;
  std::uint64_t drawn = 0;
  for (const std::uint64_t draws : rounds) {
    const auto out_of_budget = [&](double needed) {
      if (needed <= drawing.most_draws || context.control().has_timeout()) return;
      throw OutOfReach(fmt::format(
          "{} needs more than its budget of {:.3g} draws. Try a larger --epsilon or --effort",
          drawing.name, drawing.most_draws));
    };
    out_of_budget(static_cast<double>(draws));
    Round round(best.boxes, open, drawn, draws - drawn);
    context.control().begin("drawing", round.count * open.size());
    drawing.draw(round);
    context.sum(round.words());
    const double chance = draws == rounds.back() ? last_delta : early_delta;
    take_round(round, Look(draws, chance, spared * goal.width), totals, best);
    note_counters(drawing.name, round, best.counters);
    drawn = draws;
    std::erase_if(open, [&](std::uint32_t i) { return widest(best.boxes[i]) <= goal.width; });
    if (open.empty()) return;
    // No interval narrows faster than 1 / draws.
    out_of_budget(static_cast<double>(drawn) * widest(best.boxes[open.front()]) / goal.width);
  }
  throw OutOfReach(drawing.name + " abandoned too many draws. Try a larger --epsilon or --effort");
}

exec::Context for_oracle(const exec::Context& context) {
  Options options = context.options();
  options.epsilon = kOracleShare * context.distance() * kOracleShare * options.delta / kMostRounds;
  return context.with(options);
}

Drawing in_jobs(std::string name, const Goal& goal, const exec::Context& context,
                const std::function<std::uint64_t(std::uint32_t)>& key,
                const std::function<void(Job&, Round&)>& run) {
  constexpr std::uint64_t kJob = 2048;
  constexpr double kMostDraws = 3e8;
  const auto draw = [=, &context](Round& round) {
    const std::uint64_t each = (round.count + kJob - 1) / kJob;
    context.share_out(each * round.open.size(), [&](std::uint64_t i) {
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

}  // namespace lovasz::estimate
