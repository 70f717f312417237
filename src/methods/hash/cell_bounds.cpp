#include "methods/hash/cell_bounds.hpp"

#include <array>
#include <numbers>
#include <tuple>

namespace lovasz::methods {
namespace {

/// Catoni's influence function. It rises, and its exponential is at most 1 + x + x^2 / 2.
double influence(double x) {
  return std::copysign(std::log1p(std::abs(x) + x * x / 2), x);
}

/// Bennett's bound on the mean of exp(-rate * size). It falls as the mean size rises.
double mean_of_decay(double rate, double mean) {
  return (1 + mean * std::exp(-rate * (mean + 1))) / (mean + 1);
}

double mean_size(double log_count, std::uint32_t bits) {
  constexpr double kLargestExponent = 300;
  return std::exp(std::min(log_count - bits * std::numbers::ln2, kLargestExponent));
}

/// The ends of a tiny range in which `holds` turns from true to false.
template <class Holds>
Interval bisect(Interval range, const Holds& holds) {
  for (int step = 0; step < 50; ++step) {
    const double middle = (range.lower + range.upper) / 2;
    (holds(middle) ? range.lower : range.upper) = middle;
  }
  return range;
}

}  // namespace

CellEvidence::CellEvidence(double guess, std::uint32_t support, double width, double delta)
    : guess_(guess), support_(support), width_(width), threshold_(std::log(2 / delta)) {}

double CellEvidence::estimate() const {
  // The guess counts as one solution.
  double solutions = 1;
  double volume = 1;
  for (const auto& [setting, size] : cells_) {
    // A full cell shows that the cells so far were too large, but not by how much.
    const bool full = size == static_cast<double>(setting.most);
    solutions += full ? 4 * size : size;
    volume += std::exp2(guess_ - setting.bits);
  }
  return guess_ + std::log2(solutions / volume);
}

CellEvidence::Setting CellEvidence::next_setting() const {
  // Small cells say most for each solution, but every cell also costs a solver and a refutation.
  const double ratio = std::exp(std::min(width_, 2.0) / 2);
  const double wanted = 8 / std::sqrt(std::max(ratio - 1, 1e-3));
  const double log2_count = estimate();
  Setting setting;
  setting.bits = static_cast<std::uint32_t>(
      std::clamp(std::round(log2_count - std::log2(wanted)), 0.0, static_cast<double>(support_)));
  const double mean = std::exp2(log2_count - setting.bits);
  // Each rate is the one that says most against a count that is wrong by `ratio`.
  std::array<double, 2> best{-kInfinity, -kInfinity};
  for (int step = 0; step < 80; ++step) {
    const double rate = std::exp2(-step / 4.0);
    const auto gain = [&](double size) { return influence(rate * (size - mean / ratio)); };
    const double lower = (gain(mean - std::sqrt(mean)) + gain(mean + std::sqrt(mean))) / 2 -
                         std::log1p(rate * rate * mean / ratio / 2);
    const double upper = -std::log(mean_of_decay(rate, mean * ratio)) - rate * mean;
    if (lower > best[0]) std::tie(best[0], setting.rate_for_lower) = std::pair(lower, rate);
    if (upper > best[1]) std::tie(best[1], setting.rate_for_upper) = std::pair(upper, rate);
  }
  setting.most = static_cast<std::size_t>(4 * mean + 1 / setting.rate_for_upper + 16);
  return setting;
}

void CellEvidence::add(const Setting& setting, std::size_t size) {
  cells_.emplace_back(setting, static_cast<double>(size));
}

// Each of the next two sums is the logarithm of a supermartingale at the true count, so by Ville's
// inequality it ever passes the threshold with probability at most delta / 2.
bool CellEvidence::is_too_small(double log_count) const {
  double sum = 0;
  for (const auto& [setting, size] : cells_) {
    const double rate = setting.rate_for_lower;
    const double mean = mean_size(log_count, setting.bits);
    sum += influence(rate * (size - mean)) - std::log1p(rate * rate * mean / 2);
  }
  return sum > threshold_;
}

bool CellEvidence::is_too_large(double log_count) const {
  double sum = 0;
  for (const auto& [setting, size] : cells_) {
    // A full cell may have any size. Its factor of 0 is safe, and the tiny constant mixed into
    // every factor keeps the product alive.
    constexpr double kKept = 1e-4;
    const double rate = setting.rate_for_upper;
    const double factor =
        size == static_cast<double>(setting.most)
            ? 0
            : std::exp(-rate * size) / mean_of_decay(rate, mean_size(log_count, setting.bits));
    sum += std::log(kKept + (1 - kKept) * factor);
  }
  return sum > threshold_;
}

Interval CellEvidence::bounds() const {
  const Interval all{0, up(support_ * std::numbers::ln2, 4)};
  const double lower = bisect(all, [&](double x) { return is_too_small(x); }).lower;
  const double upper = bisect(all, [&](double x) { return !is_too_large(x); }).upper;
  // They can cross only if one of them is wrong.
  return {std::min(lower, upper), std::max(lower, upper)};
}

// A solution's share falls by (size - places) / size in a cell beyond the places, which Scarf's
// inequality bounds on average, and to nothing in a full cell, which Cantelli's inequality bounds.
double sampling_error(double mean, std::size_t places, std::size_t most) {
  const double room = static_cast<double>(places) - 1 - mean;
  const double room_to_full = static_cast<double>(most) - 1 - mean;
  if (room <= 0 || room_to_full <= 0) return 1;
  const double excess = mean / (2 * (std::sqrt(mean + room * room) + room));
  return excess / static_cast<double>(places + 1) + mean / (mean + room_to_full * room_to_full);
}

CellSampling sampling_within(double error, double mean) {
  constexpr std::size_t kMostPerPlace = 16;
  CellSampling sampling;
  while (sampling.error > error || sampling.error == 1) {
    sampling.places += 1 + sampling.places / 32;
    sampling.most = kMostPerPlace * sampling.places;
    sampling.error = sampling_error(mean, sampling.places, sampling.most);
  }
  return sampling;
}

}  // namespace lovasz::methods
