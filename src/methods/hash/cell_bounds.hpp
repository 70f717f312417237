// What the sizes of cells say. All of it rests on one fact: an affine map is 3-wise independent, so
// the size of a cell has a variance of at most its mean, also given that it holds one solution.
// docs/theory/netlists.md derives the bounds.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/common/interval.hpp"

namespace lovasz::methods {

/// Bounds the number of solutions from the cells so far. With probability 1 - delta, the bounds
/// hold after every cell at once, so the caller may stop whenever it likes.
class CellEvidence {
 public:
  /// How to list a cell and weigh it. It may depend on the earlier cells, but not on this one.
  struct Setting {
    std::uint32_t bits = 0;
    std::size_t most = 0;
    double rate_for_lower = 0;
    double rate_for_upper = 0;
  };

  /// `guess` is about log2 of the number of solutions. `width` is the goal, in natural logarithms.
  CellEvidence(double guess, std::uint32_t support, double width, double delta);

  [[nodiscard]] Setting next_setting() const;
  void add(const Setting& setting, std::size_t size);
  [[nodiscard]] std::size_t cells() const { return cells_.size(); }
  /// Of the natural logarithm of the number of solutions, of which there must be one at least.
  [[nodiscard]] Interval bounds() const;
  /// An estimate of log2 of their number.
  [[nodiscard]] double estimate() const;

 private:
  [[nodiscard]] bool is_too_small(double log_count) const;
  [[nodiscard]] bool is_too_large(double log_count) const;

  double guess_;
  std::uint32_t support_;
  double width_;
  double threshold_;
  std::vector<std::pair<Setting, double>> cells_;
};

/// A sampler draws a place below max(`places`, the cell's size), and returns the solution in that
/// place if there is one. It lists at most `most` solutions, and gives up on a cell that has so
/// many.
struct CellSampling {
  std::size_t places = 0;
  std::size_t most = 0;
  /// The bound on its total variation distance.
  double error = 1;
};

/// The bound for cells whose mean size is at most `mean`.
double sampling_error(double mean, std::size_t places, std::size_t most);
/// The fewest places that keep that bound within `error`.
CellSampling sampling_within(double error, double mean);

}  // namespace lovasz::methods
