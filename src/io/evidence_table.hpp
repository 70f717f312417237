#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/lines.hpp"
#include "model/lit.hpp"

namespace lovasz::io {

/// What the texts of a table mean. Both throw InputError.
struct EvidenceNames {
  std::function<model::Var(std::string_view)> variable;
  /// kUnset for a cell that is unobserved.
  std::function<model::Value(model::Var, std::string_view)> value;
};

/// Reads a CSV file with a header of variables, and a set of evidence in each row. A column has few
/// different cells, so each is interpreted once, and later found by its bytes.
class EvidenceTable {
 public:
  /// Reads the header.
  EvidenceTable(std::unique_ptr<Lines> lines, EvidenceNames names);
  EvidenceTable(const EvidenceTable&) = delete;
  EvidenceTable& operator=(const EvidenceTable&) = delete;
  ~EvidenceTable();

  [[nodiscard]] const std::vector<model::Var>& variables() const { return variables_; }
  /// Fills in the next set, and returns its line. Nothing at the end of the file.
  std::optional<std::uint64_t> read(std::span<model::Value> set);

 private:
  struct Column;

  void read_header();
  void choose_separator(std::string_view header);
  /// The cells of the row that starts with this line. A quoted cell may span further lines.
  std::vector<std::string> cells_from(std::string_view line);
  /// Returns false for a row that has a fault, or a separator inside quotes.
  bool read_plain(std::string_view line, model::Value* set);
  std::optional<model::Value> learn(Column& column, std::string_view cell);
  void read_quoted(std::string_view line, model::Value* set);

  std::unique_ptr<Lines> lines_;
  EvidenceNames names_;
  char separator_ = ',';
  std::vector<Column> columns_;
  std::vector<model::Var> variables_;
  std::size_t known_cells_ = 0;
};

}  // namespace lovasz::io
