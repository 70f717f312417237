// A list is read from the left. A piece is a run of characters between separators, and an item is
// the longest run of pieces that means something, since a name can contain separators.

#include "api/name_lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "io/lines.hpp"
#include "lovasz/error.hpp"

namespace lovasz {
namespace {

std::string_view first_piece(std::string_view text) {
  return {text.begin(), std::ranges::find_if(text, NameIndex::is_separator)};
}

std::vector<std::uint32_t> as_list(std::optional<std::uint32_t> variable) {
  return variable ? std::vector{*variable} : std::vector<std::uint32_t>{};
}

/// Whether a piece has one of the forms "3", "-7" and "3=2".
bool is_numeric_piece(std::string_view piece) {
  const std::size_t equals = piece.find('=');
  if (equals == std::string_view::npos)
    return NameIndex::is_number(piece.substr(piece.starts_with('-') ? 1 : 0));
  return NameIndex::is_number(piece.substr(0, equals)) && io::to_integer(piece.substr(equals + 1));
}

/// Whether a text has only numeric pieces, or none. Such a text is never taken for a name.
bool is_numeric_list(std::string_view text) {
  while (!text.empty()) {
    const std::string_view piece = first_piece(text);
    if (!piece.empty() && !is_numeric_piece(piece)) return false;
    text.remove_prefix(std::max<std::size_t>(piece.size(), 1));
  }
  return true;
}

/// The prefixes of `rest` that could be one item, longest first.
std::vector<std::string_view> possible_items(const NameIndex& index, std::string_view rest) {
  std::vector<std::string_view> items;
  std::size_t end = 0;
  for (std::size_t inside = 0; inside <= index.most_separators() && end <= rest.size(); ++inside) {
    end += first_piece(rest.substr(end)).size();
    const std::string_view item = rest.substr(0, end++);
    if (inside == 0 ? !item.empty() : !is_numeric_list(item)) items.push_back(item);
  }
  std::ranges::reverse(items);
  return items;
}

/// `read` gives the items that a text stands for, if any. `refuse` throws, given the texts that
/// failed.
template <class Item, class Read, class Refuse>
std::vector<Item> read_list(const NameIndex& index, std::string_view rest, const Read& read,
                            const Refuse& refuse) {
  std::vector<Item> items;
  while (!rest.empty()) {
    const std::vector<std::string_view> texts = possible_items(index, rest);
    std::size_t length = 0;
    for (const std::string_view text : texts) {
      if (const std::vector<Item> found = read(text); !found.empty()) {
        items.insert(items.end(), found.begin(), found.end());
        length = text.size();
        break;
      }
    }
    if (length == 0 && !NameIndex::is_separator(rest.front())) refuse(texts);
    rest.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return items;
}

/// Drops the texts that run on into the next item, which would make a poor error message.
std::vector<std::string_view> likely_items(std::vector<std::string_view> texts) {
  const std::string_view shortest = texts.back();
  std::erase_if(texts, [&](std::string_view text) {
    int depth = 0;
    for (const char c : text) {
      depth += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
      if (c == ',' && depth <= 0) return true;
    }
    return depth != 0 || text.ends_with(' ');
  });
  if (texts.empty()) texts.push_back(shortest);
  return texts;
}

ValueRange assume_truth(const NameIndex& index, std::uint32_t variable, bool truth) {
  const auto& values = index.problem().measure.of(variable - 1).labels();
  if (values == model::Domain::boolean().labels()) return {variable, truth ? 1 : 0, truth ? 1 : 0};
  const std::string name = index.problem().name(variable - 1);
  throw InputError(fmt::format("variable {0} is not Boolean, and needs a value, as in {0}={1}",
                               name, values.front()));
}

/// A range shrinks to the values that the variable has.
ValueRange assume_value(const NameIndex& index, std::uint32_t variable, std::string_view value) {
  const bool truth = io::is_keyword(value, "true");
  if (truth || io::is_keyword(value, "false")) return assume_truth(index, variable, truth);
  const std::string name = index.problem().name(variable - 1);
  if (const auto number = io::to_integer(value); number && std::in_range<std::int32_t>(*number))
    return {variable, static_cast<std::int32_t>(*number), static_cast<std::int32_t>(*number)};
  const auto range = io::to_range(value);
  if (!range || io::to_integer(value)) {
    throw InputError(fmt::format(
        "variable {} has no value '{}'; give a whole number, true or false, or a range as in 0..15",
        name, value));
  }
  const auto& labels = index.problem().measure.of(variable - 1).labels();
  const auto begin = std::ranges::lower_bound(labels, range->first);
  const auto end = std::ranges::upper_bound(labels, range->second);
  if (begin >= end) throw InputError(fmt::format("variable {} has no value in {}", name, value));
  return {variable, *begin, *std::prev(end)};
}

std::vector<ValueRange> read_assumption(const NameIndex& index, std::string_view text) {
  const bool negated = text.starts_with('-');
  const std::size_t equals = text.rfind('=');
  const bool has_value = equals != std::string_view::npos &&
                         first_piece(text.substr(equals)).size() == text.size() - equals;
  if (is_numeric_piece(text)) {
    // A bare number stands for the value 1, or 0 if negated, whatever the domain.
    const std::uint32_t variable = *index.find(text.substr(negated ? 1 : 0, equals));
    return {has_value ? assume_value(index, variable, text.substr(equals + 1))
                      : ValueRange{variable, negated ? 0 : 1, negated ? 0 : 1}};
  }
  std::vector<ValueRange> found;
  // `find` gives the variables that a text names.
  const auto read_with = [&](const auto& find) {
    for (const std::uint32_t v : find(text)) found.push_back(assume_truth(index, v, true));
    if (found.empty() && negated) {
      for (const std::uint32_t v : find(text.substr(1)))
        found.push_back(assume_truth(index, v, false));
    }
    if (found.empty() && has_value) {
      for (const std::uint32_t v : find(text.substr(0, equals)))
        found.push_back(assume_value(index, v, text.substr(equals + 1)));
    }
  };
  for (const auto match : {NameIndex::Match::kExact, NameIndex::Match::kIgnoringCase}) {
    read_with([&](std::string_view name) { return as_list(index.find(name, match)); });
    if (!found.empty()) return found;
  }
  read_with([&](std::string_view several) { return index.find_several(several); });
  return found;
}

[[noreturn]] void refuse_assumption(const NameIndex& index,
                                    const std::vector<std::string_view>& texts) {
  std::vector<std::string_view> names;
  for (const std::string_view text : likely_items(texts)) {
    const std::string_view unsigned_text = text.substr(text.starts_with('-') ? 1 : 0);
    const std::string_view name = unsigned_text.substr(0, unsigned_text.rfind('='));
    if (text.starts_with('-') && first_piece(text) == text && index.find(name))
      throw InputError(fmt::format("'{}' has both a minus sign and a value; give one", text));
    names.push_back(name.empty() ? text : name);
  }
  index.refuse(names);
}

}  // namespace

std::vector<std::uint32_t> read_variable_list(const NameIndex& index, std::string_view list) {
  const auto read = [&](std::string_view text) {
    if (const auto one = index.find(text)) return as_list(one);
    std::vector<std::uint32_t> several = index.find_several(text);
    const auto left_out = [&](std::uint32_t v) { return index.problem().leaves_out(v - 1); };
    if (std::erase_if(several, left_out) != 0 && several.empty())
      throw InputError(fmt::format("--ignore-unused leaves out every variable of {}", text));
    return several;
  };
  return read_list<std::uint32_t>(index, list, read,
                                  [&](const auto& texts) { index.refuse(likely_items(texts)); });
}

Conditions read_condition_list(const NameIndex& index, std::string_view list) {
  Conditions conditions;
  for (const ValueRange range : read_list<ValueRange>(
           index, list, [&](std::string_view text) { return read_assumption(index, text); },
           [&](const auto& texts) { refuse_assumption(index, texts); })) {
    range.first == range.last ? conditions.assumptions.push_back({range.variable, range.first})
                              : conditions.ranges.push_back(range);
  }
  return conditions;
}

}  // namespace lovasz
