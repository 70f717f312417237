#pragma once

#include <span>

#include "kernels/lanes.hpp"

namespace lovasz::kernels {

/// copy_below() may read and write so many items past those that it copies.
constexpr std::size_t kOvershoot = 16;

/// Copies, from each of the sorted lists that `which` names, the items below `end`. Returns the end
/// of the copies. Short lists are copied as vectors, since a loop would end in a mispredicted
/// branch.
std::uint32_t* copy_below(LiteralLists lists, std::span<const std::uint32_t> which,
                          std::uint32_t end, std::uint32_t* out);

}  // namespace lovasz::kernels
