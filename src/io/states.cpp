#include "io/states.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/lines.hpp"
#include "io/samples/csv_header.hpp"
#include "lovasz/error.hpp"
#include "lovasz/names.hpp"

namespace lovasz::io {

const std::vector<std::string>& states_of(const model::Problem& problem, model::Var v) {
  static const std::vector<std::string> none;
  const auto found = problem.states.find(v);
  return found == problem.states.end() ? none : found->second;
}

bool fits_states(const model::Domain& domain, std::size_t states) {
  const std::vector<model::Label>& labels = domain.labels();
  return labels.size() == states && labels.front() == 0 && labels.back() == domain.size() - 1;
}

void check_states(std::span<const std::string> states) {
  std::vector<std::string_view> sorted(states.begin(), states.end());
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
    throw InputError(fmt::format("the state {} stands twice", quote(*twice)));
  for (const std::string_view state : sorted) {
    if (trimmed(state).empty() || state.find_first_of("\r\n") != std::string_view::npos)
      throw InputError("a state's name has one line, which is not empty");
  }
}

std::optional<model::Value> find_state(std::span<const std::string> states, std::string_view text) {
  if (const auto exact = std::ranges::find(states, text); exact != states.end())
    return static_cast<model::Value>(exact - states.begin());
  if (states.empty()) return {};
  const std::string typed = to_utf8(without_formula_escape(text));
  const auto only = [&](const auto& spelling) -> std::optional<model::Value> {
    const std::string wanted = spelling(typed);
    const auto fits = [&](const std::string& state) { return spelling(state) == wanted; };
    if (std::ranges::count_if(states, fits) != 1) return {};
    return static_cast<model::Value>(std::ranges::find_if(states, fits) - states.begin());
  };
  const auto shown = [](const std::string& name) { return std::string(trimmed(printable(name))); };
  if (const auto found = only(shown)) return found;
  return only([&](const std::string& name) { return case_folded(shown(name)); });
}

bool takes_positions(std::span<const std::string> states) {
  return std::ranges::none_of(
      states, [](const std::string& state) { return to_integer(state).has_value(); });
}

std::string unknown_state(std::string_view variable, std::span<const std::string> states,
                          std::string_view text) {
  constexpr std::size_t kMostListed = 12;
  std::string message =
      fmt::format("variable {} has no state {}; its states are ", variable, quote(text));
  for (std::size_t i = 0; i < std::min(states.size(), kMostListed); ++i)
    message.append(i == 0 ? "" : ", ").append(states[i]);
  return states.size() > kMostListed ? message + ", ..." : message;
}

}  // namespace lovasz::io
