#include "io/samples/csv_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/lines.hpp"
#include "io/samples/sample_writer.hpp"
#include "lovasz/error.hpp"
#include "lovasz/names.hpp"

namespace lovasz::io {
namespace {

/// The cells of a line, without the empty ones at its end.
std::vector<std::string> split_fields(std::string_view line, char separator, bool* open = nullptr) {
  std::vector<std::string> fields = split_cells(line, separator, open);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

class NameIndex {
 public:
  NameIndex(const model::Problem& problem, std::span<const std::uint32_t> shown)
      : problem_(problem), shown_(shown.begin(), shown.end()) {
    std::ranges::sort(shown_);
    // Where names repeat, a shown variable takes a column before a hidden one does.
    for (const bool wanted : {true, false}) {
      for (const auto& [v, name] : problem.names) {
        if (std::ranges::binary_search(shown_, v + 1) != wanted) continue;
        exact_[std::string(without_formula_escape(name))].push_back(v + 1);
        if (const std::string escaped = printable(name); escaped != name)
          exact_[std::string(without_formula_escape(escaped))].push_back(v + 1);
        const auto [known, fresh] = by_case_.try_emplace(case_folded(without_formula_escape(name)),
                                                         without_formula_escape(name));
        if (!fresh && known->second != without_formula_escape(name)) known->second.clear();
      }
    }
  }

  [[nodiscard]] CsvHeader match(std::span<const std::string> fields) const {
    CsvHeader header;
    for (; !fields.empty() && fields.front().empty(); fields = fields.subspan(1)) {
      header.unnamed_first = true;
      header.known.push_back(false);
    }
    const bool has_a_name = std::ranges::any_of(fields, [&](const std::string& field) {
      return !to_integer(field) && !variables_named(field).empty();
    });
    std::vector<bool> taken(problem_.variables + 1);
    for (const std::string& field : fields) {
      const std::vector<std::uint32_t> named =
          variables_named(std::string(without_formula_escape(field)));
      const auto v = std::ranges::find_if_not(named, [&](std::uint32_t u) { return taken[u]; });
      header.known.push_back(v != named.end());
      // A line of numbers with one that is no variable is more likely a sample.
      if (named.empty() && (!to_integer(field) || has_a_name)) {
        header.extra.push_back(field);
        continue;
      }
      if (v == named.end()) {
        header.fault = named.empty() ? "no variable has the name " + quote(field)
                                     : "the column " + quote(field) + " stands twice";
        return header;
      }
      taken[*v] = true;
      header.variables.push_back(*v);
    }
    const auto missing =
        std::ranges::find_if_not(shown_, [&](std::uint32_t v) { return taken[v]; });
    if (!header.extra.empty() && (missing != shown_.end() || header.variables.empty())) {
      header.fault = "no variable has the name " + quote(header.extra.front());
    } else if (missing != shown_.end()) {
      header.fault = "no column has the name " + quote(problem_.name(*missing - 1));
    }
    return header;
  }

 private:
  [[nodiscard]] std::vector<std::uint32_t> variables_named(const std::string& name) const {
    auto found = exact_.find(name);
    if (found == exact_.end() && !exact_.empty()) {
      const auto spelling = by_case_.find(case_folded(name));
      if (spelling != by_case_.end()) found = exact_.find(spelling->second);
    }
    std::vector<std::uint32_t> named;
    if (found != exact_.end()) named = found->second;
    // A variable without a name goes by its number.
    const std::int64_t number = to_integer(name).value_or(0);
    const auto v = static_cast<std::uint32_t>(number);
    if (number >= 1 && number <= problem_.variables && name == std::to_string(v) &&
        !problem_.names.contains(v - 1)) {
      const bool shown = std::ranges::binary_search(shown_, v);
      named.insert(shown ? std::ranges::lower_bound(named, v) : named.end(), v);
    }
    return named;
  }

  const model::Problem& problem_;
  /// Sorted.
  std::vector<std::uint32_t> shown_;
  std::map<std::string, std::vector<std::uint32_t>> exact_;
  /// Maps a case-folded name to its original spelling, or to "" if several names fold alike.
  std::map<std::string, std::string> by_case_;
};

}  // namespace

std::vector<std::string> split_cells(std::string_view line, char separator, bool* open) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '"' && quoted && line.substr(i + 1).starts_with('"')) {
      fields.back() += line[++i];
    } else if (c == '"' && (quoted || trimmed(fields.back()).empty())) {
      quoted = !quoted;
    } else if (c != separator || quoted) {
      fields.back() += c;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  if (open != nullptr) *open = quoted;
  for (std::string& field : fields) field = std::string(trimmed(field));
  return fields;
}

std::string_view without_formula_escape(std::string_view name) {
  name = trimmed(name);
  return name.starts_with('\'') && name.find_first_of("=+-@") == 1 ? name.substr(1) : name;
}

std::vector<std::string> CsvHeader::known_cells(std::string_view row) const {
  std::vector<std::string> cells = split_fields(row, separator);
  if (cells.size() > known.size())
    throw InputError(fmt::format("expected {} cells, found {}", known.size(), cells.size()));
  std::vector<std::string> kept;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (known[i]) kept.push_back(std::move(cells[i]));
  }
  return kept;
}

CsvHeader CsvHeader::of(std::span<const std::uint32_t> variables) {
  return {.variables = {variables.begin(), variables.end()},
          .known = std::vector<bool>(variables.size(), true)};
}

bool CsvHeader::has_all_cells(std::string_view row) const {
  return split_fields(row, separator).size() == known.size();
}

bool CsvHeader::ends_in_quotes(std::string_view row) const {
  bool open = false;
  split_fields(row, separator, &open);
  return open;
}

CsvHeader match_csv_header(std::string_view line, const model::Problem& problem,
                           std::span<const std::uint32_t> shown) {
  const std::string text = to_utf8(line);
  if (text == csv_header(problem, shown) ||
      text == csv_header(problem, shown, problem.former_names)) {
    return CsvHeader::of(shown);
  }
  const NameIndex index(problem, shown);
  std::optional<CsvHeader> closest;
  for (const char separator : {',', ';', '\t', ' '}) {
    CsvHeader header = index.match(split_fields(text, separator));
    header.separator = separator;
    if (header.fault.empty()) return header;
    if (!closest || header.variables.size() > closest->variables.size())
      closest = std::move(header);
  }
  return *closest;
}

}  // namespace lovasz::io
