#include "io/samples/state_cells.hpp"

#include <algorithm>
#include <cstring>
#include <map>

#include "io/states.hpp"
#include "kernels/text.hpp"
#include "lovasz/names.hpp"
#include "model/row.hpp"

namespace lovasz::io {
namespace {

/// A copy of a fixed length is a few instructions, and most cells are no longer than this.
constexpr std::size_t kShortCell = 32;
static_assert(kShortCell <= kernels::kTextSlack);

}  // namespace

StateCells::StateCells(const model::Problem& problem, std::span<const std::uint32_t> variables) {
  std::map<const model::Domain*, std::size_t> first_of_numbers;
  for (const std::uint32_t v : variables) {
    const model::Domain& domain = problem.measure.of(v - 1);
    const std::vector<std::string>& states = states_of(problem, v - 1);
    const std::size_t first =
        states.empty() ? first_of_numbers.try_emplace(&domain, cells_.size()).first->second
                       : cells_.size();
    const std::size_t values = domain.labels().size();
    for (std::size_t a = cells_.size() - first; a < values; ++a) {
      const std::size_t start = text_.size();
      text_ += states.empty() ? std::to_string(domain.labels()[a]) : csv_field(states[a]);
      text_ += ',';
      cells_.push_back({start, text_.size() - start});
    }
    columns_.push_back({first, domain.size(), domain.width()});
    longest_line_ +=
        std::ranges::max(std::span(cells_).subspan(first, values), {}, &Cell::size).size;
  }
  text_.append(kShortCell, ' ');
}

char* StateCells::write(const std::uint8_t* row, char* out) const {
  // Any write through `out` could change the members, as far as the compiler knows.
  const char* const text = text_.data();
  const Cell* const cells = cells_.data();
  std::uint32_t at = 0;
  for (const Column column : columns_) {
    const Cell cell = (cells + column.first)[model::Row::field(row, at, column.width)];
    if (cell.size <= kShortCell) {
      std::memcpy(out, text + cell.start, kShortCell);
    } else {
      std::memcpy(out, text + cell.start, cell.size);
    }
    out += cell.size;
    at += column.width;
  }
  out[-1] = '\n';
  return out;
}

model::Value StateCells::take_cell(std::size_t column, std::string_view& rest) const {
  const bool last = column + 1 == columns_.size();
  const Cell* const cells = &cells_[columns_[column].first];
  for (model::Value a = 0; a < columns_[column].values; ++a) {
    const std::string_view cell(&text_[cells[a].start], cells[a].size - (last ? 1 : 0));
    if (last ? rest != cell : !rest.starts_with(cell)) continue;
    rest.remove_prefix(cell.size());
    return a;
  }
  return model::kUnset;
}

}  // namespace lovasz::io
