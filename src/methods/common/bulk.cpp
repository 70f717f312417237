#include "methods/common/bulk.hpp"

#include "exec/pool.hpp"
#include "kernels/masks.hpp"

namespace lovasz::methods {
namespace {

/// Counts, for one thread, how often each variable takes each value in whole samples.
class ValueCounts {
 public:
  ValueCounts(const model::Problem& problem, std::span<const model::Var> variables,
              const Round& round)
      : measure_(problem.measure), variables_(variables), round_(round) {
    if (measure_.binary()) {
      byte_counters_.resize((problem.variables + 7) / 8);
      hits_.resize(8 * byte_counters_.size());
    } else {
      hits_.resize(round.start(static_cast<std::uint32_t>(variables.size())));
    }
  }

  void add(model::Row row) {
    ++rows_;
    if (!measure_.binary()) {
      for (const std::uint32_t i : round_.open) {
        ++hits_[round_.start(i) + static_cast<std::size_t>(row.get(measure_, variables_[i]))];
      }
      return;
    }
    // Eight variables are counted at once, each in a byte of a word.
    static const auto bits_to_bytes = [] {
      std::array<std::uint64_t, 256> table{};
      for (std::size_t i = 1; i < table.size(); ++i) table[i] = table[i / 2] << 8 | (i & 1);
      return table;
    }();
    for (std::size_t i = 0; i < byte_counters_.size(); ++i)
      byte_counters_[i] += bits_to_bytes[row.bytes[i]];
    if (rows_ % 255 == 0) flush_byte_counters();
  }

  void add_to(Round& round) {
    flush_byte_counters();
    for (const std::uint32_t i : round.open) {
      if (measure_.binary()) {
        round.add(i, std::array{rows_ - hits_[variables_[i]], hits_[variables_[i]]});
      } else {
        round.add(i, std::span(hits_).subspan(round.start(i), round.outcomes(i)));
      }
    }
    round.note(Round::kSamples, rows_);
  }

 private:
  void flush_byte_counters() {
    for (std::size_t v = 0; v < 8 * byte_counters_.size(); ++v) {
      hits_[v] += (byte_counters_[v / 8] >> (8 * (v % 8))) & 255;
    }
    std::ranges::fill(byte_counters_, 0);
  }

  const model::Measure& measure_;
  std::span<const model::Var> variables_;
  const Round& round_;
  std::uint64_t rows_ = 0;
  std::vector<std::uint64_t> byte_counters_;
  std::vector<std::uint64_t> hits_;
};

/// This and count_in_columns() add a round's samples to it, and return the abandoned attempts.
std::uint64_t count_in_rows(SampleSource& source, std::uint64_t seed, const model::Problem& problem,
                            std::span<const model::Var> variables, Round& round, Control& control) {
  exec::Pool<ValueCounts> pool(
      [&] { return std::make_unique<ValueCounts>(problem, variables, round); });
  const auto count_rows = [&](std::span<const model::Row> rows) {
    pool.with([&](ValueCounts& counts) {
      for (const model::Row row : rows) counts.add(row);
    });
    control.advance(rows.size() * round.open.size());
  };
  const std::uint64_t abandoned = source.scan(seed, round.first, round.count, count_rows);
  for (const auto& counts : pool.items()) counts->add_to(round);
  return abandoned;
}

/// Columns take a pass for each value, so larger domains are counted faster in rows.
constexpr model::Value kMostValuesInColumns = 32;

std::uint64_t count_in_columns(SampleSource& source, std::uint64_t seed,
                               const model::Problem& problem, std::span<const model::Var> variables,
                               Round& round, Control& control) {
  using Hits = std::vector<std::uint64_t>;
  const std::vector<std::uint32_t> starts = model::field_starts(problem.measure, problem.variables);
  exec::Pool<Hits> pool([&] { return std::make_unique<Hits>(round.words().size()); });
  const auto count_block = [&](kernels::Columns fields, const kernels::Mask& lanes) {
    const std::size_t samples = kernels::count_lanes(lanes);
    pool.with([&](Hits& hits) {
      hits[Round::kSamples] += samples;
      for (const std::uint32_t i : round.open) {
        const model::Var v = variables[i];
        std::uint64_t others = 0;
        for (std::size_t a = 1; a < round.outcomes(i); ++a) {
          const std::size_t found = kernels::count_lanes(
              kernels::lanes_with(a, fields.from(starts[v]), starts[v + 1] - starts[v], lanes));
          hits[round.start(i) + a] += found;
          others += found;
        }
        hits[round.start(i)] += samples - others;
      }
    });
    control.advance(samples * round.open.size());
  };
  const std::uint64_t abandoned = source.scan_columns(seed, round.first, round.count, count_block);
  for (const auto& hits : pool.items())
    std::ranges::transform(round.words(), *hits, round.words().begin(), std::plus{});
  return abandoned;
}

}  // namespace

bool takes_whole_samples(const model::Problem& problem, std::size_t variables) {
  constexpr std::uint32_t kFewVariables = 1024;
  const std::uint32_t n = problem.variables;
  return variables >= std::min(n, std::max(kFewVariables, n / 8));
}

std::uint64_t seed_for(const Goal& goal, std::uint64_t use, const exec::Context& context) {
  return exec::Random({context.seed(), exec::Purpose::kSeed, goal.part, use}).bits();
}

DrawSource draws_from_samples(std::string name, SampleSource& source, const model::Problem& problem,
                              std::span<const model::Var> variables, const Goal& goal,
                              const exec::Context& context) {
  const auto draw = [&, variables](Round& round) {
    const auto count = source.has_columns() && problem.measure.max_domain() <= kMostValuesInColumns
                           ? count_in_columns
                           : count_in_rows;
    const std::uint64_t abandoned =
        count(source, seed_for(goal, 0, context), problem, variables, round, context.control());
    for (const std::uint32_t i : round.open) {
      round.words()[round.start(i) + round.outcomes(i)] = abandoned;
    }
  };
  // Cheap samples get a minimum budget, since users want marginals even of a million variables.
  const double most = std::max(static_cast<double>(goal.budget) / source.work_per_sample(),
                               source.work_per_sample() < 20.0 * problem.variables
                                   ? static_cast<double>(context.budget(2e5))
                                   : 0);
  return {std::move(name), draw, most, source.biased(), source.work_per_sample(), true};
}

Estimator whole_sample_estimator(const std::string& name, const model::ProblemPtr& problem,
                                 const std::shared_ptr<SampleSource>& source,
                                 const exec::Context& context) {
  Estimator estimator{.methods = source->methods()};
  const std::string drawer = estimator.methods.empty() ? name : estimator.methods.back();
  estimator.marginals = [=](std::span<const model::Var> variables, const Goal& goal, Bounds& best) {
    return estimate_frequencies(
        draws_from_samples(drawer, *source, *problem, variables, goal, context), goal, context,
        best);
  };
  return estimator;
}

}  // namespace lovasz::methods
