#pragma once

#include <queue>

#include "circuit/listing.hpp"
#include "exec/random.hpp"

namespace lovasz::circuit {

/// Draws the solutions of a listing one after another, each by its weight among those that are
/// left. The listing needs its chances.
class WithoutReplacement {
 public:
  WithoutReplacement(ListingPtr listing, exec::Random random)
      : listing_(std::move(listing)), random_(random) {}

  /// Sets one lane of the columns, which must be clear. A solution must be left.
  void draw(kernels::Columns columns, std::size_t lane);
  [[nodiscard]] std::size_t bytes() const {
    return (choices_.capacity() + open_.capacity()) / 8 + 2 * sizeof(Drawn) * queue_.size();
  }

 private:
  /// A solution that was drawn, and the time at which the next one branches off it.
  struct Drawn {
    ScaledDouble time;
    /// Its place in `choices_` and `open_`.
    std::size_t start = 0;

    bool operator<(const Drawn& other) const {
      return other.time < time || (!(time < other.time) && other.start < start);
    }
  };

  /// Descends from the root. choose(node, i) makes the i-th choice. Sets `deviations_` to the
  /// probability of first leaving this path at each choice, or 0 where that is not open.
  template <class Choose, class Visit>
  void descend(std::size_t start, const Choose& choose, const Visit& visit);
  [[nodiscard]] ScaledDouble open_probability() const;
  std::size_t take_deviation(const Drawn& from);
  void schedule(ScaledDouble now, std::size_t start);

  ListingPtr listing_;
  exec::Random random_;
  /// For each choice of each solution: whether it took the second branch, and whether no solution
  /// that first differs from it there has been drawn.
  std::vector<bool> choices_;
  std::vector<bool> open_;
  std::priority_queue<Drawn> queue_;
  std::vector<ScaledDouble> deviations_;
  std::vector<std::uint32_t> stack_;
};

}  // namespace lovasz::circuit
