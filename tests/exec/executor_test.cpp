#include "exec/executor.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <numeric>
#include <thread>

#include "exec/random.hpp"
#include "lovasz/error.hpp"

namespace lovasz::exec {
namespace {

class Backend : public ::testing::TestWithParam<std::string> {};

TEST_P(Backend, ConsumesInOrderWithinItsWindow) {
  const auto executor = make_executor(GetParam(), 3);
  std::vector<std::uint64_t> slots(executor->window());
  std::vector<std::uint64_t> seen;
  executor->ordered(
      5000, [&](std::uint64_t i) { slots[i % slots.size()] = i; },
      [&](std::uint64_t i) { seen.push_back(slots[i % slots.size()]); });
  std::vector<std::uint64_t> expected(5000);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(seen, expected);
}

TEST_P(Backend, PassesOnTheFirstFailureAfterAllBeforeIt) {
  const auto executor = make_executor(GetParam(), 2);
  const auto task = [](std::uint64_t i) {
    if (i == 40) throw InputError("first");
    if (i > 40) throw IoError("later");
  };
  std::uint64_t consumed = 0;
  EXPECT_THROW(
      executor->ordered(std::uint64_t{1} << 50, task, [&](std::uint64_t /*i*/) { ++consumed; }),
      InputError);
  EXPECT_EQ(consumed, 40);
  EXPECT_THROW(executor->for_each(100, task), InputError);
}

TEST_P(Backend, RunsAsManyTasksAtOnceAsItHasThreads) {
  // A loop that is over before any thread joins it must not keep the threads from later ones.
  make_executor(GetParam(), 2)->for_each(2, [](std::uint64_t /*i*/) {});
  const auto executor = make_executor(GetParam(), 2);
  if (GetParam() == "tbb" || GetParam() == "openmp") {
    EXPECT_EQ(executor->threads(), 2);
  }
  std::atomic<unsigned> arrived = 0;
  std::atomic<unsigned> met = 0;
  const auto meet = [&](std::uint64_t /*i*/) {
    ++arrived;
    // The limit only keeps a failure from hanging.
    for (int i = 0; i < 20'000 && arrived < executor->threads(); ++i) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    met += arrived == executor->threads() ? 1 : 0;
  };
  executor->for_each(executor->threads(), meet);
  arrived = 0;
  executor->ordered(executor->threads(), meet, [](std::uint64_t /*i*/) {});
  arrived = 0;
  executor->for_each(2, [&](std::uint64_t outer) {
    if (outer == 0) executor->for_each(executor->threads(), meet);
  });
  EXPECT_EQ(met, 3 * executor->threads());
}

TEST_P(Backend, RunsEveryTaskOfNestedLoopsOnce) {
  for (const auto& executor : {make_executor(GetParam(), 3), make_plain_threads(5)}) {
    std::vector<std::atomic<int>> runs(20 * 7 * 9);
    executor->for_each(20, [&](std::uint64_t i) {
      executor->for_each(7, [&](std::uint64_t j) {
        executor->for_each(9, [&](std::uint64_t k) { ++runs[(i * 7 + j) * 9 + k]; });
        EXPECT_EQ(runs[(i * 7 + j) * 9 + 8], 1);
      });
    });
    for (const std::atomic<int>& count : runs) EXPECT_EQ(count.load(), 1);
  }
}

INSTANTIATE_TEST_SUITE_P(All, Backend, ::testing::ValuesIn(backend_names()));

TEST(Random, TheZeroKeyGivesPhiloxsKnownAnswer) {
  const std::array<std::uint64_t, 4> known{0x16554d9eca36314c, 0xdb20fe9d672d0fdc,
                                           0xd7e772cee186176b, 0x7e68b68aec7ba23b};
  EXPECT_EQ(derive_state({0, Purpose::kColumns}), known);
}

}  // namespace
}  // namespace lovasz::exec
