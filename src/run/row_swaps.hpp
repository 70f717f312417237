#pragma once

#include <map>

#include "run/seen_rows.hpp"

namespace lovasz::run {

/// Lets a listing change its order after k rows, and still give each solution once.
///
/// The new order goes on from its row k. Some of those rows have been given already, and just as
/// many of its first k rows have not. Each of the former is replaced by one of the latter.
class RowSwaps {
 public:
  /// `given` and `skipped` are the first k rows of the old order and of the new one.
  RowSwaps(const RowLayout& layout, std::span<const std::uint8_t> given,
           std::vector<std::uint8_t> skipped, const exec::Context& context);

  /// Mends rows of the new order. Any number of threads may call it at once.
  void apply(std::uint8_t* rows, std::size_t count) const;

 private:
  std::size_t row_bytes_;
  std::vector<std::uint8_t> skipped_;
  /// The rows to replace, for a quick test, and for each the place of its substitute in `skipped_`.
  SeenRows repeats_;
  std::map<SeenRows::Key, std::size_t> substitutes_;
};

}  // namespace lovasz::run
