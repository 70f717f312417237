#pragma once

#include <cstdint>

namespace lovasz::run {

/// Moves a position past so many rows while `hand_over` gives them to a sink, which may look at it.
/// If that throws, the position moves back.
void advance(std::uint64_t& position, std::uint64_t rows, const auto& hand_over) {
  position += rows;
  try {
    hand_over();
  } catch (...) {
    position -= rows;
    throw;
  }
}

}  // namespace lovasz::run
