#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

namespace lovasz::methods {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Returns a value at least `steps` doubles above `x`. This rounds a result outward in any rounding
/// mode, and costs less than changing that mode.
inline double up(double x, double steps = 1) {
  return std::isinf(x) ? x : x + (std::abs(x) * steps * 0x1p-52 + 1e-305);
}
inline double down(double x, double steps = 1) {
  return -up(-x, steps);
}

/// A range that certainly holds a value. Products and quotients are for ranges of 0 or more.
struct Interval {
  double lower = 0;
  double upper = 0;

  /// Encloses a probability or a logarithm that was rounded a few times.
  static Interval near(double x) { return {down(x, 4), up(x, 4)}; }
  /// Encloses a non-negative number that is right to nine digits, as long sums and products are.
  static Interval roughly(double x) { return {x * (1 - 1e-9), up(x * (1 + 1e-9))}; }

  [[nodiscard]] double width() const { return upper - lower; }
  /// 1 - x, for a probability.
  [[nodiscard]] Interval complement() const {
    return {std::max(0.0, down(1 - upper)), std::min(1.0, up(1 - lower))};
  }
  [[nodiscard]] Interval log() const {
    return {lower > 0 ? down(std::log(lower), 4) : -kInfinity, up(std::log(upper), 4)};
  }
  /// Intersects with `range`. If the two are disjoint, returns the nearest end of `range`.
  [[nodiscard]] Interval within(Interval range) const {
    return {std::clamp(lower, range.lower, range.upper),
            std::clamp(upper, range.lower, range.upper)};
  }

  friend Interval operator+(Interval a, Interval b) {
    return {down(a.lower + b.lower), up(a.upper + b.upper)};
  }
  friend Interval operator*(Interval a, Interval b) {
    return {std::max(0.0, down(a.lower * b.lower)), up(a.upper * b.upper)};
  }
  friend Interval operator/(Interval a, Interval b) {
    return {b.upper > 0 ? std::max(0.0, down(a.lower / b.upper)) : 0,
            b.lower > 0 ? up(a.upper / b.lower) : kInfinity};
  }
  /// The interval may have any sign, but `factor` must be positive.
  [[nodiscard]] Interval scaled(double factor) const {
    return {down(lower * factor, 4), up(upper * factor, 4)};
  }
};

constexpr Interval kAnyProbability{0, 1};

/// An interval for each value of a variable.
using Box = std::vector<Interval>;

/// The distribution that is in proportion to `masses`.
Box normalised(std::span<const Interval> masses);
/// Narrows the box of a distribution, using that its probabilities sum to 1.
void tighten(std::span<Interval> box);
/// The sum of shares[a] * boxes[a], where `shares` is the box of a distribution.
Box mixture(const Box& shares, const std::vector<Box>& boxes);
double widest(std::span<const Interval> intervals);

}  // namespace lovasz::methods
