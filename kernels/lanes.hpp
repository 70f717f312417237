#pragma once

// The kernels are bit-sliced: they work on many samples at once, and each sample occupies one bit
// position, called its lane. A column is 1, 2, 4 or 8 words that hold one Boolean variable's value
// in every lane. Results never depend on the processor's vector width.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace lovasz::kernels {

using Word = std::uint64_t;

constexpr std::size_t kMaxWords = 8;
constexpr std::size_t kWordBits = 64;
constexpr std::size_t kMostLanes = kMaxWords * kWordBits;

/// A set of lanes.
using Mask = std::array<Word, kMaxWords>;

/// Column i is data[i * words, (i + 1) * words), aligned to its own size.
struct Columns {
  Word* data = nullptr;
  std::size_t words = kMaxWords;

  [[nodiscard]] Columns from(std::size_t first) const { return {data + first * words, words}; }
  [[nodiscard]] std::size_t lanes() const { return words * kWordBits; }
};

/// One SFC64 generator (Chris Doty-Humphrey, in PractRand) for each word of a column.
struct Streams {
  alignas(64) std::array<Mask, 4> state{};
};

/// A probability in units of 2^-64. kAlways stands for 1.
using Threshold = std::uint64_t;
constexpr Threshold kAlways = ~Threshold{0};
constexpr Threshold kHalf = Threshold{1} << 63;

/// List i is items[starts[i], starts[i + 1]). A literal is 2 * column, plus 1 if negated.
struct LiteralLists {
  const std::uint32_t* starts = nullptr;
  const std::uint32_t* items = nullptr;
  std::size_t count = 0;

  std::span<const std::uint32_t> operator[](std::size_t i) const {
    return {items + starts[i], items + starts[i + 1]};
  }
};

}  // namespace lovasz::kernels
