// Fast parsers for rows in exactly the layout that SampleWriter gives them. Each fills the batch's
// next row, or returns false for anything unusual, which the general parser then reads or refuses.
// They may read eight bytes past their input.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "io/samples/sample_batch.hpp"

namespace lovasz::io {

/// Lines of literals whose variables come in one known order.
class PlainLiterals {
 public:
  explicit PlainLiterals(std::span<const std::uint32_t> variables);
  bool parse(std::string_view line, SampleBatch& batch) const;

 private:
  /// A variable's digits and the blank after them, as they lie in a word.
  struct Text {
    std::uint64_t bytes;
    std::uint64_t mask;
  };
  std::vector<Text> texts_;
  std::vector<std::uint8_t> sizes_;
};

/// Whole numbers with one `separator` between them.
bool parse_plain_values(std::string_view line, char separator, SampleBatch& batch);

/// A byte of 0 or 1 for each column, for a batch that has bits.
bool parse_plain_bytes(const char* bytes, SampleBatch& batch);

}  // namespace lovasz::io
