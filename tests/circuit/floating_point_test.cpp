#include <gtest/gtest.h>

#include <cmath>

#include "circuit/evaluation.hpp"
#include "circuit/lane_evaluation.hpp"
#include "kernels/target.hpp"
#include "methods/compiled/compiler.hpp"
#include "model/rational.hpp"
#include "tests/support/oracle.hpp"

namespace lovasz::testing::floating_point {
namespace {

using circuit::FloatEvaluation;
using circuit::ScaledDouble;
using circuit::to_rational;
using circuit::to_scaled;

mpq_class ten_to(int power) {
  return model::parse_rational("1e" + std::to_string(power)).value();
}

/// A weight of many digits between 10^-range and 10^range, or now and then 0.
mpq_class long_weight(exec::Random& random, int range) {
  if (random.flip(0.03)) return 0;
  return mpq_class(random.uniform() + 0.1) / 3 * ten_to(between(random, -range, range));
}

bool within(const mpq_class& found, const mpq_class& truth, double error) {
  return abs(found - truth) <= truth * error;
}

struct Instance {
  Instance(exec::Random& random, int round, const Control& control)
      : spec(random_mix(random, between(random, 4, 12))), kept(round % 4 != 0) {
    for (int v = 1; v <= spec.variables; ++v) {
      const int range = round % 3 == 0 ? 2000 : 3;
      const mpq_class first = long_weight(random, range);
      if (random.flip(0.7))
        spec.weights[v] = {first, random.flip(0.2) ? first : long_weight(random, range)};
    }
    const methods::CompilerSettings settings{.keep_shown = kept, .preprocess_above = 0};
    compilation = methods::compile_circuit(spec.problem(), settings, control).finish();
    for (const std::uint32_t v : spec.shown()) {
      if (kept) shown.push_back(v - 1);
    }
  }

  [[nodiscard]] std::vector<model::Pin> some_pins(exec::Random& random) const {
    std::vector<model::Pin> pins;
    for (const model::Var v : shown) {
      if (random.flip(0.15)) pins.push_back({v, between(random, 0, 1)});
    }
    return pins;
  }

  Spec spec;
  bool kept;
  circuit::CompilationPtr compilation;
  std::vector<model::Var> shown;
};

TEST(ScaledDouble, RoundsEachOperationOnceInAnyRange) {
  exec::Random random({1});
  for (int round = 0; round < 3000; ++round) {
    const int range = round % 2 == 0 ? 20 : 7000;
    const ScaledDouble a = to_scaled(long_weight(random, range));
    const ScaledDouble b = to_scaled(long_weight(random, range));
    ASSERT_EQ(a * b, to_scaled(to_rational(a) * to_rational(b)));
    ASSERT_EQ(a + b, to_scaled(to_rational(a) + to_rational(b)));
    if (b.is_zero()) continue;
    ASSERT_EQ(a / b, to_scaled(to_rational(a) / to_rational(b)));
  }
  for (const double value : {0.0, 5e-324, 3e-310, 0.3, 1.0, 1.7e308}) {
    EXPECT_EQ(to_rational(ScaledDouble(value)), mpq_class(value));
    EXPECT_EQ(ScaledDouble(value).to_double(), value);
  }
}

TEST(ScaledDouble, AThresholdKeepsASmallProbabilityOnEitherSide) {
  const auto threshold = [](double a, double b) {
    return kernels::threshold_between(ScaledDouble(a), ScaledDouble(b));
  };
  EXPECT_EQ(threshold(0.3, 0.3), kernels::kHalf);
  EXPECT_EQ(threshold(3, 1), kernels::kHalf / 2 * 3);
  EXPECT_EQ(threshold(0, 1), 0);
  EXPECT_EQ(threshold(1e-300, 0), kernels::kAlways);
  EXPECT_EQ(threshold(1e300, 1e-300), kernels::kAlways);
  // 2^64 / 10^17 is 184.47, and a double rounds 1 - 10^-17 to 1.
  EXPECT_EQ(threshold(1, 1e17), 184);
  EXPECT_EQ(~threshold(1e17, 1), 184);
}

TEST(FloatEvaluation, StaysWithinItsBoundOfTheRationalOne) {
  exec::Random random({2});
  const Control control;
  int beyond_doubles = 0;
  int nearly_certain = 0;
  for (int round = 0; round < 600; ++round) {
    SCOPED_TRACE(round);
    const Instance instance(random, round, control);
    const circuit::Compilation& compilation = *instance.compilation;
    const std::vector<model::Pin> pins = instance.some_pins(random);
    const circuit::Evaluation exact(compilation, pins, control);
    const FloatEvaluation rounded(compilation, pins, control);
    const circuit::FloatForm& form = circuit::float_form(compilation);
    ASSERT_LT(form.marginal_error, 1e-12);
    ASSERT_TRUE(within(to_rational(rounded.count()), exact.count(), form.count_error));
    if (exact.count() == 0) continue;
    beyond_doubles += std::abs(rounded.count().exponent) > 1100 ? 1 : 0;
    const std::vector<mpq_class> of_true = exact.marginals();
    const std::vector<double> found = rounded.marginals(instance.shown);
    for (std::size_t i = 0; i < found.size(); ++i) {
      const mpq_class& p = of_true[instance.shown[i / 2]];
      const mpq_class truth = i % 2 == 1 ? p : mpq_class(1 - p);
      if (truth != 0 && truth < 1e-300) continue;
      ASSERT_TRUE(within(found[i], truth, form.marginal_error));
      nearly_certain += i % 2 == 0 && truth != 0 && truth < 1e-17 ? 1 : 0;
    }
  }
  EXPECT_GT(beyond_doubles, 30);
  EXPECT_GT(nearly_certain, 5);
}

void expect_equal_lanes(const Instance& instance, const FloatEvaluation& base,
                        exec::Random& random) {
  circuit::LaneEvaluation lanes(base, instance.shown, instance.shown);
  for (int batch = 0; batch < 2; ++batch) {
    std::vector<std::vector<model::Pin>> sets;
    lanes.clear();
    while (sets.size() < circuit::LaneEvaluation::kLanes) {
      sets.push_back(instance.some_pins(random));
      for (const model::Pin pin : sets.back()) lanes.assume(sets.size() - 1, pin);
    }
    lanes.run();
    for (std::size_t lane = 0; lane < sets.size(); ++lane) {
      const FloatEvaluation alone(base.compilation(), sets[lane], base.control());
      ASSERT_EQ(lanes.count(lane), alone.count());
      if (alone.count().is_zero()) continue;
      std::vector<double> found(2 * instance.shown.size());
      for (std::uint32_t i = 0; i < instance.shown.size(); ++i)
        lanes.marginal(lane, i, &found[2 * i]);
      ASSERT_EQ(found, alone.marginals(instance.shown));
    }
  }
}

TEST(LaneEvaluation, GivesTheBitsOfOneEvaluationOnEveryInstructionSet) {
  exec::Random random({3});
  const Control control;
  for (int round = 0; round < 200; ++round) {
    SCOPED_TRACE(round);
    const Instance instance(random, round, control);
    const FloatEvaluation base(*instance.compilation, {}, control);
    if (base.count().is_zero()) continue;
    for (const std::int64_t target : kernels::available_targets()) {
      kernels::select_target(target);
      expect_equal_lanes(instance, base, random);
    }
  }
  kernels::select_target(0);
}

}  // namespace
}  // namespace lovasz::testing::floating_point
