#pragma once

#include <span>

#include "kernels/lanes.hpp"

namespace lovasz::kernels {

/// Writes lanes `first` to `end` as packed rows of ceil(order.size() / 8) bytes, end to end.
/// Bit j of a row comes from column order[j]. The spare bits of its last byte are zero.
/// If `row_bytes` is given, these are the first bytes of longer rows.
void transpose(Columns columns, std::span<const std::uint32_t> order, std::size_t first,
               std::size_t end, std::uint8_t* rows, std::size_t row_bytes = 0);

}  // namespace lovasz::kernels
