#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::io {

/// The CSV cell of each value of some variables: its state, or its number if it has no name.
class StateCells {
 public:
  /// `variables` count from 1.
  StateCells(const model::Problem& problem, std::span<const std::uint32_t> variables);

  /// With its line break.
  [[nodiscard]] std::size_t longest_line() const { return longest_line_; }
  /// Writes a packed row as a line, and returns its end. It may write kernels::kTextSlack more.
  char* write(const std::uint8_t* row, char* out) const;
  /// Calls take(column, value) for each cell of a line that write() could have made, given without
  /// its line break. For any other line, it stops and returns false.
  bool parse(std::string_view line, const auto& take) const {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const model::Value value = take_cell(i, line);
      if (value == model::kUnset) return false;
      take(i, value);
    }
    return true;
  }

 private:
  /// A piece of `text_`, which ends with a comma.
  struct Cell {
    std::size_t start;
    std::size_t size;
  };
  struct Column {
    /// Where its values start in `cells_`.
    std::size_t first;
    model::Value values;
    std::uint32_t width;
  };

  /// Removes the column's cell from the front of `rest`. Gives kUnset if there is none.
  model::Value take_cell(std::size_t column, std::string_view& rest) const;

  std::string text_;
  std::vector<Cell> cells_;
  std::vector<Column> columns_;
  std::size_t longest_line_ = 0;
};

}  // namespace lovasz::io
