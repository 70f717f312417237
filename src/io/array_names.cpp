#include "io/array_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "io/lines.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

using IndexRange = std::pair<std::int64_t, std::int64_t>;
constexpr IndexRange kEveryIndex{0, std::numeric_limits<std::int64_t>::max()};

/// Removes the brackets at the end of a text, and returns the ranges in them.
std::vector<IndexRange> take_index_ranges(std::string_view& text) {
  std::vector<IndexRange> ranges;
  while (text.ends_with(']') && text.find('[') != std::string_view::npos) {
    const std::size_t open = text.rfind('[');
    const std::string_view inside = text.substr(open + 1, text.size() - open - 2);
    const auto range = inside.empty() ? kEveryIndex : to_range(inside);
    if (!range || range->first < 0) break;
    ranges.push_back(*range);
    text = text.substr(0, open);
  }
  std::ranges::reverse(ranges);
  return ranges;
}

bool is_one_index(IndexRange range) {
  return range.first == range.second;
}

}  // namespace

ArrayNames::ArrayNames(const model::Problem& problem) {
  for (const auto& [v, name] : problem.names) {
    std::string_view array = name;
    const std::vector<IndexRange> ranges = take_index_ranges(array);
    if (!std::ranges::all_of(ranges, is_one_index)) continue;
    Indices indices(ranges.size());
    std::ranges::transform(ranges, indices.begin(), &IndexRange::first);
    arrays_[std::string(array)].emplace_back(std::move(indices), v);
  }
  for (auto& [array, cells] : arrays_) std::ranges::sort(cells);
}

ArrayNames::Cells ArrayNames::matching(std::string_view reference) const {
  const std::vector<IndexRange> ranges = take_index_ranges(reference);
  const auto array = arrays_.find(reference);
  if (array == arrays_.end()) return {};
  const bool open_ended = !ranges.empty() && ranges.back() == kEveryIndex;
  Indices lowest;
  Indices highest;
  for (const auto& [first, last] : ranges) {
    lowest.push_back(first);
    highest.push_back(last);
  }
  Cells found;
  const Cells& cells = array->second;
  for (auto cell = std::ranges::lower_bound(cells, lowest, {}, &Cells::value_type::first);
       cell != cells.end() && cell->first <= highest; ++cell) {
    const Indices& indices = cell->first;
    bool fits = open_ended ? indices.size() >= ranges.size() : indices.size() == ranges.size();
    for (std::size_t d = 0; fits && d < ranges.size(); ++d)
      fits = indices[d] >= lowest[d] && indices[d] <= highest[d];
    if (fits) found.push_back(*cell);
  }
  return found;
}

std::int64_t ArrayNames::highest_index(std::string_view array, std::size_t dimension) const {
  std::int64_t highest = 0;
  for (const auto& [indices, v] : arrays_.find(array)->second) {
    if (dimension < indices.size()) highest = std::max(highest, indices[dimension]);
  }
  return highest;
}

std::vector<model::Var> ArrayNames::find(std::string_view reference) const {
  std::vector<model::Var> variables;
  for (const auto& [indices, v] : matching(reference)) variables.push_back(v);
  if (variables.empty()) return variables;
  std::string_view array = reference;
  const std::vector<IndexRange> ranges = take_index_ranges(array);
  for (std::size_t d = 0; d < ranges.size(); ++d) {
    if (ranges[d] == kEveryIndex || is_one_index(ranges[d])) continue;
    if (const std::int64_t highest = highest_index(array, d); ranges[d].second > highest)
      throw InputError(fmt::format("{} passes the array's last index, {}", reference, highest));
  }
  return variables;
}

std::vector<model::Var> ArrayNames::find_with_gaps(std::string_view reference) const {
  constexpr std::int64_t kMostCells = 10'000'000;
  const Cells cells = matching(reference);
  std::string_view array = reference;
  std::vector<IndexRange> ranges = take_index_ranges(array);
  if (cells.empty()) return {};
  std::int64_t size = 1;
  for (std::size_t d = 0; d < ranges.size(); ++d) {
    // The array's declared size is not kept, so its highest index stands in for it.
    if (ranges[d] == kEveryIndex) ranges[d].second = highest_index(array, d);
    if (ranges[d].second - ranges[d].first >= kMostCells / size) return {};
    size *= ranges[d].second - ranges[d].first + 1;
  }
  std::vector<model::Var> variables(static_cast<std::size_t>(size), model::kNoVar);
  for (const auto& [indices, v] : cells) {
    if (indices.size() != ranges.size()) return {};
    std::int64_t place = 0;
    for (std::size_t d = 0; d < ranges.size(); ++d)
      place = place * (ranges[d].second - ranges[d].first + 1) + indices[d] - ranges[d].first;
    variables[static_cast<std::size_t>(place)] = v;
  }
  return variables;
}

}  // namespace lovasz::io
