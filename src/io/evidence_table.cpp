#include "io/evidence_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <set>
#include <utility>

#include "io/samples/csv_header.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

std::uint64_t eight_bytes(const char* at) {
  static_assert(std::endian::native == std::endian::little);
  std::uint64_t word = 0;
  std::memcpy(&word, at, sizeof word);
  return word;
}

/// The first separator or line break, found eight bytes at a time.
const char* end_of_cell(const char* at, char separator) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  // The lowest bit of the result marks the first byte that is 0.
  const auto zeros = [](std::uint64_t word) { return (word - kOnes) & ~word & (kOnes << 7); };
  for (;; at += 8) {
    const std::uint64_t word = eight_bytes(at);
    const std::uint64_t found = zeros(word ^ (kOnes * static_cast<unsigned char>(separator))) |
                                zeros(word ^ (kOnes * '\n'));
    if (found != 0) return at + std::countr_zero(found) / 8;
  }
}

/// The values of the cells that a column has had, in a table with open addressing. Eight bytes must
/// be readable from the start of a cell.
class KnownCells {
 public:
  [[nodiscard]] const model::Value* find(std::string_view cell) const {
    const Key key = key_of(cell);
    for (std::size_t at = home(key);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot& slot = slots_[at];
      if (slot.key == key &&
          (cell.size() <= kInKey || cell == std::string_view(texts_).substr(slot.text, key.size)))
        return &slot.value;
      if (slot.key.size == kVacant) return nullptr;
    }
  }

  void add(std::string_view cell, model::Value value) {
    if (4 * ++used_ > slots_.size()) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.key.size != kVacant) place(slot);
      }
    }
    place({key_of(cell), static_cast<std::uint32_t>(texts_.size()), value});
    if (cell.size() > kInKey) texts_ += cell;
  }

 private:
  static constexpr std::size_t kInKey = 16;
  static constexpr std::size_t kVacant = ~std::size_t{0};

  struct Key {
    std::uint64_t head = 0;
    std::uint64_t tail = 0;
    std::size_t size = kVacant;
    bool operator==(const Key&) const = default;
  };
  struct Slot {
    Key key;
    /// Where `texts_` has the whole cell, if the key does not.
    std::uint32_t text = 0;
    model::Value value = 0;
  };

  static Key key_of(std::string_view cell) {
    const std::uint64_t head = eight_bytes(cell.data());
    if (cell.size() >= 8) return {head, eight_bytes(cell.data() + cell.size() - 8), cell.size()};
    return {head & ((std::uint64_t{1} << (8 * cell.size())) - 1), 0, cell.size()};
  }
  [[nodiscard]] std::size_t home(const Key& key) const {
    constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
    return ((key.head + 3 * key.tail) * kGoldenRatio) >> (std::countl_zero(slots_.size()) + 1);
  }
  void place(const Slot& slot) {
    std::size_t at = home(slot.key);
    while (slots_[at].key.size != kVacant) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }

  std::vector<Slot> slots_ = std::vector<Slot>(4);
  std::size_t used_ = 0;
  std::string texts_;
};

}  // namespace

struct EvidenceTable::Column {
  /// kNoVar for a column that has no name.
  model::Var variable = model::kNoVar;
  /// Whether it is a data frame's index, whose cells may hold anything.
  bool index = false;
  KnownCells known;
};

EvidenceTable::EvidenceTable(std::unique_ptr<Lines> lines, EvidenceNames names)
    : lines_(std::move(lines)), names_(std::move(names)) {
  read_header();
}

EvidenceTable::~EvidenceTable() = default;

void EvidenceTable::choose_separator(std::string_view header) {
  std::size_t most = 0;
  for (const char separator : {',', ';', '\t'}) {
    const std::size_t cells = split_cells(header, separator).size();
    if (cells > most) separator_ = separator;
    most = std::max(most, cells);
  }
}

void EvidenceTable::read_header() {
  std::optional<std::string_view> line = lines_->next();
  while (line && (trimmed(*line).empty() || is_keyword(line->substr(0, 4), "sep=")))
    line = lines_->next();
  if (!line) lines_->fail("the file is empty; expected a header with the names of variables");
  // numpy.savetxt() puts this before a header.
  if (line->starts_with("# ")) line->remove_prefix(2);
  choose_separator(*line);
  std::set<model::Var> taken;
  for (const std::string& cell : cells_from(*line)) {
    const bool leading = columns_.empty() || columns_.back().index;
    Column& column = columns_.emplace_back();
    if (cell.empty() || cell.starts_with("Unnamed: ")) {
      column.index = leading;
      continue;
    }
    try {
      column.variable = names_.variable(without_formula_escape(to_utf8(cell)));
    } catch (const InputError& error) {
      lines_->fail(fmt::format("column {}: {}", columns_.size(), error.what()));
    }
    if (!taken.insert(column.variable).second)
      lines_->fail(fmt::format("the column {} is repeated", quote(cell)));
    variables_.push_back(column.variable);
  }
}

std::vector<std::string> EvidenceTable::cells_from(std::string_view line) {
  constexpr int kMostLines = 100;
  const std::uint64_t start = lines_->number();
  std::string row(line);
  for (int lines = 1;; ++lines) {
    bool open = false;
    std::vector<std::string> cells = split_cells(row, separator_, &open);
    if (!open) return cells;
    const auto more = lines < kMostLines ? lines_->next() : std::nullopt;
    if (!more) throw InputError(lines_->at(start, "a quoted cell is not closed"));
    row.append("\n").append(*more);
  }
}

std::optional<std::uint64_t> EvidenceTable::read(std::span<model::Value> set) {
  while (const auto line = lines_->next()) {
    const std::uint64_t number = lines_->number();
    if (read_plain(*line, set.data())) return number;
    // With one column, an empty line is a row, which read_plain() has taken.
    if (columns_.size() > 1 && trimmed(*line).empty()) continue;
    read_quoted(*line, set.data());
    return number;
  }
  return {};
}

bool EvidenceTable::read_plain(std::string_view line, model::Value* set) {
  const char* at = line.data();
  const char* const past_end = at + line.size() + 1;
  for (Column& column : columns_) {
    if (at == past_end) return false;
    const std::string_view cell(at, end_of_cell(at, separator_));
    at += cell.size() + 1;
    if (column.variable == model::kNoVar) {
      if (column.index ? std::ranges::count(cell, '"') % 2 != 0 : !cell.empty()) return false;
    } else if (const model::Value* const known = column.known.find(cell)) {
      *set++ = *known;
    } else if (const auto value = learn(column, cell)) {
      *set++ = *value;
    } else {
      return false;
    }
  }
  return at == past_end;
}

std::optional<model::Value> EvidenceTable::learn(Column& column, std::string_view cell) {
  constexpr std::size_t kMostCells = std::size_t{1} << 18;
  constexpr std::size_t kLongestCell = 256;
  bool open = false;
  const std::string text = split_cells(cell, separator_, &open).front();
  if (open) return {};
  try {
    const model::Value value = names_.value(column.variable, to_utf8(text));
    if (cell.size() <= kLongestCell && known_cells_++ < kMostCells) column.known.add(cell, value);
    return value;
  } catch (const InputError&) {
    // The cause may be a missing cell, which read_quoted() looks for first.
    return {};
  }
}

void EvidenceTable::read_quoted(std::string_view line, model::Value* set) {
  const std::uint64_t number = lines_->number();
  const std::vector<std::string> cells = cells_from(line);
  try {
    if (cells.size() != columns_.size()) {
      throw InputError(fmt::format("the row has {} cell{}, but the header has {}", cells.size(),
                                   cells.size() == 1 ? "" : "s", columns_.size()));
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (columns_[i].variable != model::kNoVar) {
        *set++ = names_.value(columns_[i].variable, to_utf8(cells[i]));
      } else if (!columns_[i].index && !cells[i].empty()) {
        throw InputError(
            fmt::format("column {} has no name, but holds {}", i + 1, quote(cells[i])));
      }
    }
  } catch (const InputError& error) {
    throw InputError(lines_->at(number, error.what()));
  }
}

}  // namespace lovasz::io
