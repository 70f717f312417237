#include "api/integers.hpp"

#include <fmt/format.h>

#include "lovasz/error.hpp"
#include "model/wide.hpp"
#include "run/variables.hpp"

namespace lovasz {
namespace {

void append_bit(const Marginal& bit, Marginal& to) {
  to.probabilities.push_back(bit.probabilities[1]);
  to.lower.push_back(bit.lower[1]);
  to.upper.push_back(bit.upper[1]);
  if (!bit.fractions.empty()) to.fractions.push_back(bit.fractions[1]);
}

Marginals with_bits_joined(const model::Problem& problem, std::span<const std::uint32_t> variables,
                           Marginals result) {
  std::vector<Marginal> joined;
  auto next = result.marginals.begin();
  for (const std::uint32_t variable : variables) {
    const model::WideVariable* const wide = problem.wide_variable(variable - 1);
    if (wide != nullptr && !wide->has_few_values()) {
      Marginal& own = joined.emplace_back(Marginal{.variable = variable, .bits = true});
      for (std::uint32_t i = 0; i < wide->width(); ++i) append_bit(*next++, own);
      continue;
    }
    Marginal& own = joined.emplace_back(std::move(*next++));
    if (wide == nullptr) continue;
    for (const auto& [first, last] : wide->values.spans()) {
      for (mpz_class value = first; value <= last; ++value)
        own.integers.push_back(to_public(value));
    }
  }
  result.marginals = std::move(joined);
  return result;
}

}  // namespace

std::string value_text(const Marginal& marginal, std::size_t entry, const Formula& formula) {
  if (marginal.bits) return fmt::format("bit{}", entry);
  if (!marginal.integers.empty()) return marginal.integers.at(entry).text();
  const std::vector<std::string>& states = formula.states(marginal.variable);
  return states.empty() ? std::to_string(formula.values(marginal.variable).at(entry))
                        : states.at(entry);
}

std::vector<ValueRange> as_value_ranges(const model::Problem& problem, const IntegerRange& range) {
  const model::Var v = run::variable_of(problem, range.variable);
  const model::IntegerSet kept = model::values_of(problem, v).within(to_span(range));
  if (kept.empty()) return {{range.variable, 1, 0}};
  const model::WideVariable* const wide = problem.wide_variable(v);
  if (wide == nullptr) {
    return {{range.variable, static_cast<std::int32_t>(kept.spans().front().first.get_si()),
             static_cast<std::int32_t>(kept.spans().back().last.get_si())}};
  }
  if (wide->has_few_values()) {
    const auto place = [&](const mpz_class& value) {
      return static_cast<std::int32_t>(wide->values.position(value).value().get_si());
    };
    return {{range.variable, place(kept.spans().front().first), place(kept.spans().back().last)}};
  }
  const auto pins = model::bits_for(*wide, to_span(range));
  if (!pins) {
    throw InputError(
        fmt::format("a circuit takes one value of the wide variable {}, or a range that fixes only "
                    "its highest bits; give {}..{} to the formula itself",
                    problem.name(v), range.first.text(), range.last.text()));
  }
  std::vector<ValueRange> ranges;
  for (const model::Pin pin : *pins) ranges.push_back({pin.var + 1, pin.value, pin.value});
  return ranges;
}

Marginals marginals_by_bits(const model::Problem& problem, std::span<const std::uint32_t> variables,
                            const std::function<Marginals(std::vector<std::uint32_t>)>& ask) {
  std::vector<std::uint32_t> asked = run::asked_variables(problem, variables);
  if (problem.wide.empty()) return ask(std::move(asked));
  try {
    return with_bits_joined(problem, asked, ask(model::with_bits(problem, asked, true)));
  } catch (const Unfinished<Marginals>& stop) {
    throw Unfinished<Marginals>(stop.what(), with_bits_joined(problem, asked, stop.best()));
  }
}

}  // namespace lovasz
