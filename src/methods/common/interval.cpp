#include "methods/common/interval.hpp"

namespace lovasz::methods {
namespace {

/// For each position, the sum of all the others.
Box sums_of_others(std::span<const Interval> terms) {
  Box others(terms.size());
  Interval before;
  Interval after;
  for (std::size_t a = 0, b = terms.size() - 1; a < terms.size(); ++a, --b) {
    others[a] = others[a] + before;
    others[b] = others[b] + after;
    before = before + terms[a];
    after = after + terms[b];
  }
  return others;
}

/// The largest mean of `values` under a distribution in the box. Any pivot gives a bound, since
/// the shares sum to 1, and the best of the values themselves gives the optimum.
double largest_mean(const Box& shares, const std::vector<double>& values) {
  double best = kInfinity;
  for (const double pivot : values) {
    double sum = pivot;
    for (std::size_t a = 0; a < values.size(); ++a) {
      sum += (values[a] - pivot) * (values[a] > pivot ? shares[a].upper : shares[a].lower);
    }
    best = std::min(best, sum);
  }
  const auto terms = static_cast<double>(values.size() + 1);
  return best + terms * terms * 0x1p-51;
}

}  // namespace

Box normalised(std::span<const Interval> masses) {
  Box box = sums_of_others(masses);
  for (std::size_t a = 0; a < box.size(); ++a) {
    const auto [least, most] = masses[a];
    const Interval whole{down(most + std::max(0.0, box[a].lower)), up(least + box[a].upper)};
    box[a] = (masses[a] / whole).within(kAnyProbability);
  }
  return box;
}

void tighten(std::span<Interval> box) {
  const Box others = sums_of_others(box);
  for (std::size_t a = 0; a < box.size(); ++a) box[a] = others[a].complement().within(box[a]);
}

Box mixture(const Box& shares, const std::vector<Box>& boxes) {
  Box mixed(boxes.front().size());
  std::vector<double> ends(boxes.size());
  for (std::size_t j = 0; j < mixed.size(); ++j) {
    std::ranges::transform(boxes, ends.begin(), [&](const Box& box) { return box[j].upper; });
    mixed[j].upper = std::min(1.0, largest_mean(shares, ends));
    std::ranges::transform(boxes, ends.begin(), [&](const Box& box) { return -box[j].lower; });
    mixed[j].lower = std::max(0.0, -largest_mean(shares, ends));
  }
  return mixed;
}

double widest(std::span<const Interval> intervals) {
  double most = 0;
  for (const Interval interval : intervals) most = std::max(most, interval.width());
  return most;
}

}  // namespace lovasz::methods
