#pragma once

#include "circuit/listing.hpp"
#include "methods/common/block_sampler.hpp"

namespace lovasz::methods {

/// Gives each lane the solution whose rank is the lane's index, modulo the count.
BlockSamplerPtr unranking(circuit::ListingPtr listing);
/// Leaves the choice of solutions to `choose`, which sets the columns of their branches.
BlockSamplerPtr choosing(circuit::ListingPtr listing, std::function<void(const Block&)> choose);

}  // namespace lovasz::methods
