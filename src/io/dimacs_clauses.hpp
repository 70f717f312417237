#pragma once

// Nearly all of a large DIMACS file is lines of plain clauses. Those need no state of the reader
// but the number of variables, so pieces of the file are parsed in parallel.

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "model/array.hpp"
#include "model/lit.hpp"

namespace lovasz::io {

/// Reads up to 8 digits at once, and moves past them. 8 bytes from `at` must be readable.
inline std::uint32_t scan_digits(const char*& at) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::uint64_t word = 0;
  std::memcpy(&word, at, sizeof word);
  word ^= '0' * kOnes;
  const int length = std::countr_zero(((word + 0x76 * kOnes) | word) & (0x80 * kOnes)) / 8;
  if (length == 0) return 0;
  at += length;
  word <<= 64 - 8 * length;
  word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
  word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
  return static_cast<std::uint32_t>(word * 10000 + (word >> 32));
}

/// The clauses with which a text starts.
struct PlainClauses {
  /// Takes whole lines that have only literals up to `variables`, zeros and blanks, as far as the
  /// last one that leaves no clause open. `text` is whole lines, as Lines holds them.
  void parse(std::string_view text, std::uint32_t variables);

  /// Without repeated literals and tautologies.
  model::Lists<model::Lit> clauses;
  /// What was taken. The tautologies count here.
  std::size_t bytes = 0;
  std::uint64_t lines = 0;
  std::int64_t found = 0;
};

}  // namespace lovasz::io
