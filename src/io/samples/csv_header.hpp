#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::io {

/// The first line of a table of samples, as a spreadsheet or a data frame may save it.
struct CsvHeader {
  /// The variable of each column, from 1.
  std::vector<std::uint32_t> variables;
  /// Whether the table starts with a column without a name, such as one of row numbers.
  bool unnamed_first = false;
  /// Why the line is not a valid header for the problem. Empty if the line is valid.
  std::string fault;
  /// The columns whose names are those of no variable. If there are any, a row must go through
  /// known_cells().
  std::vector<std::string> extra;
  /// For each cell of a row, whether it belongs to a variable.
  std::vector<bool> known;
  char separator = ',';

  /// A column for each of these variables, and no other.
  static CsvHeader of(std::span<const std::uint32_t> variables);
  /// The cells of a row, but for extra and unnamed columns. Throws InputError if it is too long.
  [[nodiscard]] std::vector<std::string> known_cells(std::string_view row) const;
  [[nodiscard]] bool has_all_cells(std::string_view row) const;
  [[nodiscard]] bool ends_in_quotes(std::string_view row) const;
};

/// Splits a line by the rules of RFC 4180, except that blanks around a cell are dropped.
/// `open` learns whether the line ends inside quotes.
std::vector<std::string> split_cells(std::string_view line, char separator, bool* open = nullptr);

/// Removes the apostrophe that csv_field() puts before a name that looks like a formula, since a
/// spreadsheet may keep or drop that apostrophe.
std::string_view without_formula_escape(std::string_view name);

/// Matches the names in `line` with the problem's, in any order, and in any case where that is
/// unambiguous. They may be quoted, and separated by commas, semicolons, tabs or spaces. Every
/// variable of `shown` needs a column, and a column with another name is extra. Where
/// the variables go by numbers, that name must be no number.
CsvHeader match_csv_header(std::string_view line, const model::Problem& problem,
                           std::span<const std::uint32_t> shown);

}  // namespace lovasz::io
