#include "cnf/candidates.hpp"

#include <gtest/gtest.h>

#include <atomic>

namespace lovasz::testing {
namespace {

using cnf::Sat;
using model::Lit;

constexpr model::Var kVariables = 600;

/// Looks for the backbone of a formula in which every third variable is true, and the others free.
class Candidates : public ::testing::Test {
 protected:
  std::unique_ptr<Sat> make_solver() {
    ++solvers_;
    auto sat = std::make_unique<Sat>(kVariables, control_);
    for (model::Var v = 0; v < kVariables; v += 3) sat->add({Lit::of(v)});
    return sat;
  }

  /// No budget suffices for the first `hard` variables of every 300.
  cnf::TestedCandidates run(exec::Executor& executor, std::uint64_t budget, model::Var hard = 0) {
    cnf::CandidateTest test{.make_solver = [&] { return make_solver(); }};
    test.find_counterexample = [&](Sat& sat, Lit lit, std::uint64_t work, exec::Meter& meter) {
      if (lit.var() % 300 < hard) {
        meter.spend(work);
        return Sat::Answer::kUnknown;
      }
      meter.spend(100'000);
      const Lit opposite = ~lit;
      return sat.solve({&opposite, 1}, work, meter);
    };
    test.drop_refuted = [](const Sat& sat, std::vector<Lit>& left) {
      std::erase_if(left, [&](Lit lit) { return !sat.holds(lit); });
    };
    test.add_proved = [](Sat& sat, Lit lit) { sat.add({lit}); };
    std::vector<Lit> all;
    all.reserve(kVariables);
    for (model::Var v = 0; v < kVariables; ++v) all.push_back(Lit::of(v));
    exec::Meter meter(control_, budget);
    auto tested = cnf::test_candidates(all, test, *make_solver(), executor, meter).finish();
    if (budget != exec::Meter::kUnlimited) {
      EXPECT_LT(meter.spent(), budget + budget / 10);
    }
    return tested;
  }
  [[nodiscard]] int solvers() const { return solvers_; }

 private:
  Control control_;
  std::atomic<int> solvers_ = 0;
};

TEST_F(Candidates, SeveralSolversProveEachOnceAndInTheSameOrderOnAnyThreads) {
  const cnf::TestedCandidates alone = run(exec::serial(), exec::Meter::kUnlimited);
  EXPECT_GT(solvers(), 4);
  EXPECT_TRUE(alone.undecided.empty());
  std::vector<Lit> sorted = alone.proved;
  std::ranges::sort(sorted);
  ASSERT_EQ(sorted.size(), kVariables / 3);
  for (model::Var i = 0; i < sorted.size(); ++i) EXPECT_EQ(sorted[i], Lit::of(3 * i));
  for (const std::string& backend : exec::backend_names())
    EXPECT_EQ(run(*exec::make_executor(backend, 3), exec::Meter::kUnlimited).proved, alone.proved);
}

TEST_F(Candidates, ThoseLeftWhenTheWorkRunsOutAreUndecided) {
  const cnf::TestedCandidates tested = run(exec::serial(), 10'000'000);
  const auto holds = [](Lit lit) { return lit.var() % 3 == 0; };
  EXPECT_FALSE(tested.proved.empty());
  EXPECT_LT(tested.proved.size(), kVariables / 3);
  EXPECT_TRUE(std::ranges::all_of(tested.proved, holds));
  EXPECT_EQ(tested.proved.size() + std::ranges::count_if(tested.undecided, holds), kVariables / 3);
}

TEST_F(Candidates, SolversThatAllMeetHardCandidatesKeepToOneBudget) {
  const cnf::TestedCandidates tested = run(exec::serial(), 500'000'000, 200);
  EXPECT_GT(solvers(), 4);
  EXPECT_GE(tested.undecided.size(), 133);
}

}  // namespace
}  // namespace lovasz::testing
