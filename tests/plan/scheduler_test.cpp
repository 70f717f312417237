#include "plan/scheduler.hpp"

#include <atomic>
#include <chrono>
#include <thread>

#include "methods/compiled/forecast.hpp"
#include "plan/registry.hpp"
#include "tests/support/statistics.hpp"

namespace lovasz::testing {
namespace {

using plan::Guarantee;

constexpr std::string_view kNames = "abcd";

/// A made-up method, which takes equal steps and then offers or refuses.
struct Scripted {
  double work;
  Guarantee guarantee = Guarantee::kExact;
  double work_per_sample = 0;
  double share = 1;
  double wait = 0;
  std::uint64_t step = 10'000;
  bool refuses = false;
  double patience = plan::kForever;
  double delay = 0;
  bool ends_waits = false;
  double done = 0;

  exec::Resumable<methods::Outcome> run(plan::ScheduledAttempt& attempt) {
    for (done = 0; done < work; done += static_cast<double>(step)) co_yield step;
    if (refuses) co_return attempt.refuse("does not apply", "another formula");
    co_return methods::Offer{{}, "", work_per_sample};
  }
};

class Scheduling : public ::testing::Test {
 protected:
  /// The methods are named by their places: "a", "b" and so on.
  std::vector<plan::ScheduledAttempt> attempts(std::vector<Scripted>& methods) {
    std::vector<plan::ScheduledAttempt> made;
    for (Scripted& method : methods) {
      made.push_back(
          {{profile_,
            {plan::Question::kSample, context_},
            kNames.substr(made.size(), 1),
            method.guarantee,
            false,
            1'000'000'000},
           [&](plan::ScheduledAttempt& attempt) { return method.run(attempt); },
           {method.delay, method.share, method.wait, method.patience, method.ends_waits}});
    }
    return made;
  }
  std::string winner(std::vector<Scripted>& methods, plan::Scheduler::Wait wait = {}) {
    return std::string(plan::Scheduler(attempts(methods)).run(wait).attempt.method);
  }

  exec::Context context_{seeded()};
  plan::Profile profile_{{chain_of_four().problem(), {}}, {2}, 5, plan::Bundle::kNone};
};

TEST_F(Scheduling, TheCheapestMethodWinsAndTheOthersGetTheirShare) {
  std::vector<Scripted> methods{{1e12}, {.work = 1e12, .share = 0.125}, {1e8}};
  EXPECT_EQ(winner(methods), "c");
  EXPECT_NEAR(methods[0].done, 1e8, 1e7);
  EXPECT_NEAR(methods[1].done, 1e8 / 8, 1e7 / 8);
}

TEST_F(Scheduling, OnlyAPatientRunWaitsLongAndOnlyForExactness) {
  std::vector<Scripted> methods{{1e5, Guarantee::kProbable}, {5e8}, {1e8, Guarantee::kCertified}};
  EXPECT_EQ(winner(methods), "a");
  EXPECT_EQ(winner(methods, {.patient = true}), "b");
  EXPECT_LE(methods[2].done, plan::kUnnoticed);
  methods[1].patience = 2e8;
  EXPECT_EQ(winner(methods, {.patient = true}), "a");
  EXPECT_NEAR(methods[1].done, 2e8, 1e5);
}

TEST(Forecast, ASearchThatClosesDecisionsSteadilyLooksShorter) {
  const auto after = [](std::array<std::size_t, 3> open) {
    methods::Forecaster forecaster;
    forecaster.update(100, open[0]);
    forecaster.update(200, open[1]);
    const methods::Forecast left = forecaster.update(400, open[2]);
    return std::pair(left.steady, left.exponential);
  };
  EXPECT_EQ(after({22, 21, 20}), std::pair(10 * 200.0, 1023 * 400.0));
  EXPECT_EQ(after({170, 160, 110}), std::pair(2 * 200.0, 3 * 400.0));
  EXPECT_EQ(after({9, 9, 9}), std::pair(0.0, 0.0));
}

/// Made-up methods whose steps are independent work. They note which threads take them.
struct SideBySide {
  explicit SideBySide(unsigned threads)
      : context([&] {
          Options options = seeded();
          options.threads = threads;
          return options;
        }()) {
    for (std::size_t method = 0; method < kSteps.size(); ++method) {
      attempts.push_back(
          {{profile,
            {plan::Question::kSample, context},
            kNames.substr(method, 1),
            Guarantee::kExact},
           [this, method](plan::ScheduledAttempt& /*attempt*/) { return run(method); },
           {.share = method == 2 ? 0.5 : 1}});
    }
  }

  exec::Resumable<> steps(std::size_t method) {
    for (int step = 0; step < kSteps[method]; ++step) {
      co_yield 10'000 + 1000 * (step % 7);
      if (method == 1 && step == stop_at.load()) {
        stop_at = -1;
        context.control().cancel();
      }
      if (++running > 1) overlapped = true;
      // The limit only keeps a failure from hanging.
      if (!overlapped && step > 200 && context.executor().threads() > 1)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      --running;
      context.control().check();
    }
  }
  exec::Resumable<methods::Outcome> run(std::size_t method) {
    auto work = exec::independent(steps(method));
    for (bool done = false; !done; log.push_back(method))
      done = co_await exec::within(500'000, work);
    work.result();
    co_return methods::Offer{};
  }

  static constexpr std::array<int, 3> kSteps{2100, 2000, 1050};
  exec::Context context;
  plan::Profile profile{{chain_of_four().problem(), {}}, {0}, 1, plan::Bundle::kNone};
  std::vector<plan::ScheduledAttempt> attempts;
  /// The order in which the attempts see their own progress.
  std::vector<std::size_t> log;
  std::atomic<int> running = 0;
  std::atomic<bool> overlapped = false;
  std::atomic<int> stop_at = -1;
};

TEST(SideBySide, AttemptsOverlapAndSeeTheTurnsOfOneThread) {
  SideBySide alone(1);
  SideBySide together(3);
  EXPECT_EQ(plan::Scheduler(alone.attempts).run().attempt.method,
            plan::Scheduler(together.attempts).run().attempt.method);
  EXPECT_GT(alone.log.size(), 100);
  EXPECT_EQ(together.log, alone.log);
  EXPECT_FALSE(alone.overlapped);
  EXPECT_TRUE(together.overlapped);
}

TEST(SideBySide, AStopThatWasMetAheadIsNotRepeated) {
  SideBySide together(3);
  together.stop_at = 1500;
  plan::Scheduler scheduler(together.attempts);
  EXPECT_THROW(scheduler.run(), Stopped);
  together.context.control().resume();
  EXPECT_NO_THROW(scheduler.run());
}

TEST_F(Scheduling, AStepThatWouldOverdrawItsTurnIsNotTaken) {
  std::vector<Scripted> methods{{.work = 2e8, .step = 200'000'000}, {1e8}};
  EXPECT_EQ(winner(methods), "b");
  EXPECT_EQ(methods[0].done, 0);
}

TEST_F(Scheduling, AFasterSamplerGetsItsShareOfTheWorkOfTheSamplesSoFar) {
  std::vector<Scripted> methods{{.work = 1e4, .work_per_sample = 1e5},
                                {.work = 1e8, .share = 0.5},
                                {.work = 1e12, .patience = 1e7},
                                {.work = 1e5, .share = 0}};
  plan::Scheduler scheduler(attempts(methods));
  EXPECT_EQ(scheduler.run({.drawn = 0}).attempt.method, "a");
  EXPECT_LT(methods[1].done, 1e6);
  EXPECT_EQ(scheduler.run({.drawn = 1.9e8}).attempt.method, "a");
  EXPECT_NEAR(methods[1].done, 0.95e8, 1e4);
  EXPECT_NEAR(methods[2].done, 1e7, 1e4);
  EXPECT_EQ(scheduler.run({.drawn = 2.1e8}).attempt.method, "b");
  EXPECT_FALSE(scheduler.has_work({.drawn = plan::kForever}));
  EXPECT_EQ(methods[3].done, 0);
}

TEST_F(Scheduling, ASamplerThatCannotBeFasterGetsNothing) {
  std::vector<Scripted> methods{{.work = 1e4, .work_per_sample = 1e5}, {1e12}};
  std::vector<plan::ScheduledAttempt> made = attempts(methods);
  made[1].least_work_per_row = [](plan::Profile& /*profile*/, double spent) { return spent / 100; };
  plan::Scheduler(std::move(made)).run({.drawn = plan::kForever});
  EXPECT_NEAR(methods[1].done, 1e7, 1e4);
}

TEST_F(Scheduling, ADelayedMethodStartsOnceTheOthersHaveHadThatWork) {
  std::vector<Scripted> methods{{1e12}, {.work = 1e4, .delay = 3e8}};
  EXPECT_EQ(winner(methods), "b");
  EXPECT_NEAR(methods[0].done, 3e8, 2e7);
}

TEST_F(Scheduling, AnOfferMayEndTheWaitsButNotThePatience) {
  std::vector<Scripted> methods{{.work = 1e4, .guarantee = Guarantee::kProbable},
                                {.work = 1e8, .wait = 2e8}};
  EXPECT_EQ(winner(methods), "b");
  methods[0].ends_waits = true;
  EXPECT_EQ(winner(methods), "a");
  EXPECT_EQ(winner(methods, {.patient = true}), "b");
}

TEST(Schedule, EachQuestionHasARowForJustTheMethodsThatAnswerIt) {
  for (const methods::Method* method : plan::registry()) {
    for (const plan::Question question : plan::kQuestions) {
      const bool has_row = std::ranges::any_of(
          plan::schedule(question), [&](const plan::Row& row) { return &row.method == method; });
      EXPECT_EQ(has_row, method->service(question).prepare != nullptr)
          << method->name << ", " << plan::name_of(question);
    }
  }
}

TEST_F(Scheduling, AStrongerGuaranteeIsWaitedForAndAWeakerOneIsNot) {
  std::vector<Scripted> methods{{1e4, Guarantee::kProbable},
                                {.work = 1e7, .guarantee = Guarantee::kCertified, .wait = 2e7},
                                {.work = 1e12, .wait = 5e7},
                                {.work = 1e7, .guarantee = Guarantee::kBounded, .wait = 1e9}};
  EXPECT_EQ(winner(methods), "b");
  EXPECT_NEAR(methods[2].done, 5e7, 1e4);
  EXPECT_LT(methods[3].done, 1e6);
}

TEST_F(Scheduling, ALastResortStartsOnlyOnceTheOthersHaveFailed) {
  for (const double timeout : {0.0, 1e6}) {
    if (timeout != 0) context_.control().set_timeout(timeout);
    std::vector<Scripted> methods{{.work = 1e4, .share = 0}, {5e8}};
    EXPECT_EQ(winner(methods), "b");
    methods[1].work = 1e12;
    EXPECT_EQ(winner(methods), "a");
    EXPECT_NEAR(methods[1].done, 1e9, 1e5);
  }
}

TEST_F(Scheduling, ARefusalListsWhatWasTriedAndWhatToTry) {
  std::vector<Scripted> methods{{.work = 1e4, .refuses = true}, {2e9}};
  try {
    winner(methods);
    FAIL();
  } catch (const OutOfReach& refusal) {
    EXPECT_STREQ(
        refusal.what(),
        "no method with a guarantee reaches component 3 of 5 (9 variables, 4 constraints):\n"
        "  a does not apply\n  b did not finish within its work budget\n"
        "Try another formula, or a larger --effort or a --timeout, or fixing some "
        "variables with --assume");
  }
  context_.control().set_timeout(1e6);
  EXPECT_EQ(winner(methods), "b");
}

exec::Resumable<> one_dear_step(int& runs) {
  co_yield 1000;
  ++runs;
}

exec::Resumable<> awaiting(exec::Resumable<>& shared) {
  co_await shared;
}

TEST(Resumable, WorkThatTwoAwaitShowsItsPriceToBothAndRunsOnce) {
  int runs = 0;
  auto shared = one_dear_step(runs);
  auto first = awaiting(shared);
  auto second = awaiting(shared);
  first.step();
  second.step();
  EXPECT_EQ(std::tuple(first.price(), second.price(), runs), std::tuple(1000, 1000, 0));
  second.finish();
  EXPECT_EQ(first.price(), 0);
  first.finish();
  EXPECT_EQ(runs, 1);
}

// Encoding the black box takes a million evaluations, and rejection needs a few hundred.
TEST(AutoSampling, DoesNotWaitForAnEncoding) {
  Formula formula(3);
  for (std::uint32_t v = 1; v <= 3; ++v) formula.set_domain_size(v, 100);
  std::atomic<int> calls = 0;
  formula.add_black_box({1, 2, 3}, {[&](std::span<const std::int32_t> x) {
                          ++calls;
                          return (x[0] + x[1] * x[2]) % 3 != 0;
                        }});
  formula.add_not_all_equal({1, 2});
  EXPECT_EQ(Sampler(formula, seeded()).report().methods, std::vector<std::string>{"rejection"});
  EXPECT_LT(calls, 200'000);
}

}  // namespace
}  // namespace lovasz::testing
