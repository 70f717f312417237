#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "methods/common/block_sampler.hpp"
#include "model/row.hpp"
#include "tests/support/oracle.hpp"

namespace lovasz::testing {

using Histogram = std::map<std::uint64_t, std::uint64_t>;

/// A right sampler passes this many standard deviations about once in 10^5 tests.
constexpr double kTolerance = 4.3;

/// The next samples, of at most 64 variables.
std::vector<std::uint64_t> patterns(Sampler& sampler, std::uint64_t count);
Histogram histogram(const std::vector<std::uint64_t>& samples);
/// Of what `draw` writes into a row of at most 64 bits.
Histogram histogram(std::uint64_t count, const std::function<void(model::Row)>& draw);
/// Of a prepared method for a whole problem of at most 64 bits. It can report its work.
Histogram histogram(std::uint64_t count, const methods::BlockSamplerPtr& method,
                    const model::ProblemPtr& problem, const exec::Context& context,
                    exec::Counters* work = nullptr);

/// Pearson's statistic as standard deviations; infinite if a pattern of weight 0 was seen.
double chi_square_z(const Histogram& seen, const Weights& truth);
double binomial_z(std::uint64_t hits, std::uint64_t trials, double p);

/// Tests the whole histogram, every marginal and every pair of bits.
::testing::AssertionResult follows(const Histogram& seen, const Weights& truth);
/// Draws, and also tests that samples side by side, and a word apart, are independent.
::testing::AssertionResult follows(Sampler& sampler, std::uint64_t count, const Weights& truth);

}  // namespace lovasz::testing
