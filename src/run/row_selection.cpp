#include "run/row_selection.hpp"

#include "model/row.hpp"

namespace lovasz::run {

RowSelection::RowSelection(const RowLayout& layout, std::span<const std::uint32_t> variables)
    : whole_bytes_(layout.row_bytes()) {
  // Row::field() reads at most so many bits.
  constexpr std::uint32_t kLongestRun = 24;
  for (const std::uint32_t variable : variables) {
    const Run field{layout.position(variable - 1), layout.problem().measure.width(variable - 1)};
    bits_ += field.bits;
    if (!runs_.empty() && runs_.back().first + runs_.back().bits == field.first &&
        runs_.back().bits + field.bits <= kLongestRun) {
      runs_.back().bits += field.bits;
    } else {
      runs_.push_back(field);
    }
  }
}

void RowSelection::copy(const std::uint8_t* rows, std::size_t count, std::uint8_t* out) const {
  for (std::size_t i = 0; i < count; ++i) {
    std::uint32_t pending = 0;
    std::uint32_t held = 0;
    for (const Run run : runs_) {
      pending |= model::Row::field(rows + i * whole_bytes_, run.first, run.bits) << held;
      for (held += run.bits; held >= 8; held -= 8, pending >>= 8)
        *out++ = static_cast<std::uint8_t>(pending);
    }
    if (held != 0) *out++ = static_cast<std::uint8_t>(pending);
  }
}

}  // namespace lovasz::run
