// Many sets of evidence through the public API. tests/cli compares them with brute force.

#include <gtest/gtest.h>

#include <cmath>

#include "lovasz/lovasz.hpp"

namespace lovasz::testing {
namespace {

Formula lawn() {
  return Formula::read(LOVASZ_SOURCE_DIR "/examples/sprinkler.bif");
}

TEST(Evidence, ArraysGiveArrays) {
  const std::vector<std::int32_t> values{Evidence::kUnobserved, 1, 1, 0};
  Options options;
  options.variables = {1};
  BulkInference posteriors({lawn(), {2, 3}, 2, values}, BulkInference::Question::kMarginals,
                           options);
  std::vector<double> rows(posteriors.sets() * posteriors.columns());
  EXPECT_THROW(posteriors.answer(std::span(rows).first(5)), InputError);
  posteriors.answer(rows);
  EXPECT_NEAR(rows.at(0), std::log10(0.28), 1e-12);
  EXPECT_NEAR(rows.at(2), 0.2 / 0.28, 1e-12);
  EXPECT_TRUE(std::isinf(rows.at(3)) && std::isnan(rows.at(5)));
  EXPECT_EQ(posteriors.report().impossible, 1U);
  EXPECT_THROW(Evidence(lawn(), {2, 3}, 3, values), InputError);
  EXPECT_THROW(Evidence(lawn(), {2}, 1, std::vector{2}), InputError);
  EXPECT_THROW(BulkSampler({lawn(), {2, 3}, 2, values}, 1), Unsatisfiable);
}

TEST(Evidence, AFileIsAnsweredTwiceOnlyIfItsSetsWereKept) {
  const auto job = [] {
    return BulkInference({lawn(), LOVASZ_SOURCE_DIR "/examples/lawns.csv"},
                         BulkInference::Question::kCount);
  };
  const auto text_of = [](BulkInference& counts) {
    std::string text;
    counts.write(SampleFormat::kCsv, [&](std::string_view piece) { text += piece; });
    return text;
  };
  BulkInference streamed = job();
  BulkInference kept = job();
  EXPECT_EQ(kept.sets(), 3U);
  const std::string text = text_of(streamed);
  EXPECT_EQ(text_of(kept), text);
  EXPECT_EQ(text_of(kept), text);
  EXPECT_THROW(text_of(streamed), InputError);
}

TEST(Evidence, TheCallForASetStopsWithTheJobAndHidesItsProgress) {
  Options options;
  options.control = std::make_shared<Control>();
  BulkSampler sampler({lawn(), {3}, 2, std::vector{0, 1}}, 30'000'000, options);
  const auto cancel = [&](std::string_view /*bytes*/) { options.control->cancel(); };
  EXPECT_THROW(sampler.write(SampleFormat::kValues, cancel), Stopped);
  EXPECT_GT(sampler.position(), 0U);
  EXPECT_LT(sampler.position(), 30'000'000U);
  EXPECT_EQ(options.control->progress().total, 2U);
}

}  // namespace
}  // namespace lovasz::testing
