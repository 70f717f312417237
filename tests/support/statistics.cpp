#include "tests/support/statistics.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>

#include "run/runner.hpp"

namespace lovasz::testing {
namespace {

/// Hundreds of pairs are tested at once.
constexpr double kPairTolerance = 5.3;

std::uint64_t size_of(const Histogram& seen) {
  std::uint64_t size = 0;
  for (const auto& [pattern, count] : seen) size += count;
  return size;
}

}  // namespace

std::vector<std::uint64_t> patterns(Sampler& sampler, std::uint64_t count) {
  const std::size_t size = sampler.packed_bytes();
  std::vector<std::uint8_t> bytes(count * size + 1);
  sampler.draw_packed(count, bytes);
  std::vector<std::uint64_t> result(count);
  for (std::size_t i = 0; i < count; ++i) std::memcpy(&result[i], &bytes[i * size], size);
  return result;
}

Histogram histogram(const std::vector<std::uint64_t>& samples) {
  Histogram seen;
  for (const std::uint64_t pattern : samples) ++seen[pattern];
  return seen;
}

Histogram histogram(std::uint64_t count, const std::function<void(model::Row)>& draw) {
  Histogram seen;
  for (std::uint64_t i = 0; i < count; ++i) {
    std::array<std::uint8_t, 8> bytes{};
    draw({bytes.data()});
    ++seen[std::bit_cast<std::uint64_t>(bytes)];
  }
  return seen;
}

Histogram histogram(std::uint64_t count, const methods::BlockSamplerPtr& method,
                    const model::ProblemPtr& problem, const exec::Context& context,
                    exec::Counters* work) {
  run::RowLayout layout(problem, context.options());
  std::vector<model::Var> variables(problem->variables);
  std::iota(variables.begin(), variables.end(), 0);
  layout.add(method, variables);
  std::vector<std::uint8_t> rows(count * layout.row_bytes());
  run::Runner runner(layout, context);
  runner.draw(context.seed(), {0, count, layout.words()}, rows.data());
  if (work != nullptr) *work = runner.take_counters();
  const std::uint8_t* next = rows.data();
  return histogram(count, [&](model::Row row) {
    std::copy_n(next, layout.row_bytes(), row.bytes);
    next += layout.row_bytes();
  });
}

double chi_square_z(const Histogram& seen, const Weights& truth) {
  for (const auto& [pattern, count] : seen) {
    if (!truth.contains(pattern) || truth.at(pattern) == 0)
      return std::numeric_limits<double>::infinity();
  }
  const double scale = static_cast<double>(size_of(seen)) / total(truth).get_d();
  double statistic = 0;
  double freedom = -1;
  double expected = 0;
  double observed = 0;
  for (const auto& [pattern, weight] : truth) {
    expected += weight.get_d() * scale;
    observed += seen.contains(pattern) ? static_cast<double>(seen.at(pattern)) : 0;
    if (expected < 10) continue;  // Rare patterns share a cell.
    statistic += (observed - expected) * (observed - expected) / expected;
    freedom += 1;
    expected = observed = 0;
  }
  if (freedom < 1) return 0;
  // Wilson and Hilferty's cube root is close to normal even with one degree of freedom.
  const double variance = 2 / (9 * freedom);
  return (std::cbrt(statistic / freedom) - 1 + variance) / std::sqrt(variance);
}

double binomial_z(std::uint64_t hits, std::uint64_t trials, double p) {
  const auto n = static_cast<double>(trials);
  // The 1 keeps the normal approximation honest where next to no hits are expected.
  return std::abs(static_cast<double>(hits) - n * p) / (std::sqrt(n * p * std::abs(1 - p)) + 1);
}

::testing::AssertionResult follows(const Histogram& seen, const Weights& truth) {
  if (const double z = chi_square_z(seen, truth); z > kTolerance) {
    return ::testing::AssertionFailure() << "the histogram is off by z = " << z;
  }
  const auto bits = static_cast<int>(std::bit_width(truth.rbegin()->first));
  const double whole = total(truth).get_d();
  for (int i = 0; i < bits; ++i) {
    for (int j = i; j < bits; ++j) {
      const std::uint64_t both = (std::uint64_t{1} << i) | (std::uint64_t{1} << j);
      double p = 0;
      std::uint64_t hits = 0;
      for (const auto& [pattern, weight] : truth)
        p += (pattern & both) == both ? weight.get_d() / whole : 0;
      for (const auto& [pattern, count] : seen) hits += (pattern & both) == both ? count : 0;
      if (const double z = binomial_z(hits, size_of(seen), p); z > kPairTolerance) {
        return ::testing::AssertionFailure()
               << "bits " << i << " and " << j << " are off by z = " << z;
      }
    }
  }
  return ::testing::AssertionSuccess();
}

::testing::AssertionResult follows(Sampler& sampler, std::uint64_t count, const Weights& truth) {
  const std::vector<std::uint64_t> samples = patterns(sampler, count);
  const double whole = total(truth).get_d();
  double collision = 0;
  for (const auto& [pattern, weight] : truth) collision += std::pow(weight.get_d() / whole, 2);
  for (const std::size_t lag : {1, 2, 64, 512}) {
    std::uint64_t hits = 0;
    std::uint64_t pairs = 0;
    for (std::size_t i = 0; i + lag < count; ++i) {
      if (i / lag % 2 != 0) continue;
      ++pairs;
      hits += samples[i] == samples[i + lag] ? 1 : 0;
    }
    if (const double z = binomial_z(hits, pairs, collision); z > kPairTolerance) {
      return ::testing::AssertionFailure()
             << "samples " << lag << " apart agree too often: z = " << z;
    }
  }
  return follows(histogram(samples), truth);
}

}  // namespace lovasz::testing
