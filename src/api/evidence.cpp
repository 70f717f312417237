#include "lovasz/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "api/access.hpp"
#include "io/evidence.hpp"
#include "io/states.hpp"
#include "run/evidence_answers.hpp"
#include "run/variables.hpp"

namespace lovasz {
namespace {

/// How R, pandas, NumPy and spreadsheets write a gap.
bool is_gap(std::string_view cell) {
  return std::ranges::any_of(std::array{"", "?", "na", "nan", "<na>", "n/a", "#n/a"},
                             [&](std::string_view gap) { return io::is_keyword(cell, gap); });
}

std::optional<double> finite_number(std::string_view text) {
  double number = NAN;
  const char* const end = text.data() + text.size();
  if (std::from_chars(text.data(), end, number).ptr != end || !std::isfinite(number)) return {};
  return number;
}

/// A variable's number may have been saved as 1.0.
std::uint32_t variable_of_column(const Names& names, std::string_view name) {
  try {
    return names.variable(name);
  } catch (const InputError&) {
    const auto whole = io::whole_number(finite_number(name).value_or(NAN));
    if (!whole) throw;
    return names.variable(std::to_string(*whole));
  }
}

model::Value position_of(const model::Problem& problem, model::Var v, std::int32_t value) {
  if (value == Evidence::kUnobserved) return model::kUnset;
  if (const auto position = problem.measure.of(v).find(value)) return *position;
  throw InputError(fmt::format("variable {} has no value {}", problem.name(v), value));
}

}  // namespace

// A program that has read a column as numbers writes 1 as 1.0, or the other way round.
std::int32_t Evidence::cell_value(const Formula& formula, const Names& names,
                                  std::uint32_t variable, std::string_view cell) {
  const std::vector<std::string>& states = formula.states(variable);
  if (is_gap(cell) && std::ranges::count(states, cell) == 0) return kUnobserved;
  const std::optional<double> number = finite_number(cell);
  if (!number || io::find_state(states, cell)) return names.value(variable, cell);
  const auto is_equal = [&](const std::string& state) { return finite_number(state) == number; };
  if (std::ranges::count_if(states, is_equal) == 1)
    return static_cast<std::int32_t>(std::ranges::find_if(states, is_equal) - states.begin());
  if (std::ranges::any_of(states,
                          [](const auto& state) { return finite_number(state).has_value(); }))
    throw InputError(io::unknown_state(formula.name(variable), states, cell));
  const auto whole = io::whole_number(*number);
  return names.value(variable, whole ? std::to_string(*whole) : cell);
}

Evidence::Evidence(const Formula& formula, const std::vector<std::uint32_t>& variables,
                   std::size_t sets, std::span<const std::int32_t> values)
    : formula_(formula) {
  const model::Problem& problem = *FormulaAccess::variables(formula);
  const std::size_t width = variables.size();
  if (width == 0 ? !values.empty() : values.size() % width != 0 || values.size() / width != sets) {
    throw InputError(fmt::format("{} values are not {} sets of evidence on {} variables",
                                 values.size(), sets, width));
  }
  std::vector<model::Var> observed;
  for (std::set<std::uint32_t> taken; const std::uint32_t variable : variables) {
    observed.push_back(run::variable_of(problem, variable));
    if (!taken.insert(variable).second)
      throw InputError(fmt::format("the column '{}' is repeated", formula.name(variable)));
  }
  sets_ = std::make_unique<io::EvidenceSets>("", observed);
  std::vector<model::Value> row(width);
  for (std::size_t set = 0; set < sets; ++set) {
    for (std::size_t i = 0; i < width; ++i)
      row[i] = position_of(problem, observed[i], values[set * width + i]);
    sets_->add(row, 0);
  }
}

Evidence::Evidence(const Formula& formula, const std::string& path,
                   std::shared_ptr<Control> control)
    : formula_(formula) {
  const model::ProblemPtr problem = FormulaAccess::variables(formula);
  const Names names(formula);
  const auto variable = [names](std::string_view name) {
    return variable_of_column(names, name) - 1;
  };
  const auto value = [formula, names, problem](model::Var v, std::string_view cell) {
    return position_of(*problem, v, cell_value(formula, names, v + 1, cell));
  };
  sets_ = std::make_unique<io::EvidenceSets>(path, *problem, io::EvidenceNames{variable, value},
                                             std::move(control));
  if (!sets_->is_uai() || sets_->size() != 1) return;
  io::EvidenceBatch only;
  sets_->rewind();
  sets_->next(1, only);
  assumptions_ = run::assumptions_of(*problem, sets_->variables(), only[0]);
}

Evidence::Evidence(Evidence&&) noexcept = default;
Evidence& Evidence::operator=(Evidence&&) noexcept = default;
Evidence::~Evidence() = default;

}  // namespace lovasz
