#pragma once

// Beyond clauses. A variable of more than two values takes one column for each bit of its value,
// lowest first.

#include <span>
#include <vector>

#include "kernels/evaluate.hpp"
#include "kernels/lanes.hpp"

namespace lovasz::kernels {

/// Decides one bit, given the higher ones. A child of 0 means that all lower bits are fair.
struct Split {
  Threshold one = 0;
  std::array<std::uint32_t, 2> children{};
};

struct Field {
  std::uint32_t width = 0;
  /// The split for its highest bit, or 0.
  std::uint32_t root = 0;
};

/// Draws fields that lie end to end. splits[0] is not used.
void fill_fields(Streams& streams, std::span<const Field> fields, const Split* splits,
                 Columns columns);

/// What a list of numbers asks for.
enum class Test : std::uint8_t {
  /// A width, then the first columns of fields of that width, which must not all be equal.
  kNotAllEqual,
  /// A positive bound, then literals of which at least so many must be true.
  kAtLeast,
};

/// These two do for such lists what scan() and sieve() do for clauses.
void scan(Test test, LiteralLists lists, Columns columns, const Mask& wanted,
          std::vector<Violation>& out);
std::size_t sieve(Test test, LiteralLists lists, Columns columns, Mask& alive);

}  // namespace lovasz::kernels
