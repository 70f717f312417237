#include "io/dimacs_weights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/dimacs_words.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

bool starts_like_number(std::string_view word) {
  return word.find_first_of("0123456789+-.") == 0;
}

}  // namespace

void DimacsWeights::literal_line(std::string_view rest) {
  by_literal_ = true;
  if (options_.ignore_weights) return;
  const model::Lit lit = read_nonzero_literal(lines_, take_word(rest));
  set(lit, read_number(lines_, take_word(rest)));
  expect_end(lines_, rest);
}

void DimacsWeights::w_line(std::string_view rest) {
  std::string_view ahead = rest;
  const std::string_view literal = take_word(ahead);
  const std::string_view number = take_word(ahead);
  // Cachet writes no closing 0 and no negative literal.
  if (!trimmed(ahead).empty()) return literal_line(rest);
  (literal.starts_with('-') ? by_literal_ : by_variable_) = true;
  if (options_.ignore_weights) return;
  const model::Lit lit = read_nonzero_literal(lines_, literal);
  const mpq_class weight = read_number(lines_, number);
  set(lit, weight).probability = lit.value() || sgn(weight) >= 0;
}

void DimacsWeights::list_line(std::string_view rest) {
  std::string_view ahead = rest;
  // Prose may start with "weights" too.
  if (!starts_like_number(take_word(ahead))) return;
  if (const auto second = take_word(ahead); !second.empty() && !starts_like_number(second)) return;
  by_literal_ = true;
  if (options_.ignore_weights) return;
  std::size_t count = 0;
  for (auto word = take_word(rest); !word.empty(); word = take_word(rest), ++count) {
    if (count % 2 == 0 && word == "0" && trimmed(rest).empty()) break;
    set(model::Lit::of(static_cast<model::Var>(count / 2), count % 2 == 0),
        read_number(lines_, word));
  }
  const std::pair list(count, lines_.number());
  shortest_list_ = std::min(shortest_list_.value_or(list), list);
}

DimacsWeights::Entry& DimacsWeights::set(model::Lit lit, const mpq_class& weight) {
  Entry& entry = entries_[lit.var()];
  auto& slot = entry.of[static_cast<std::size_t>(lit.value())];
  if (slot && *slot != weight) {
    lines_.fail(fmt::format("literal {} already has the weight {}", lit.dimacs(), slot->get_str()));
  }
  slot = weight;
  entry.line = lines_.number();
  return entry;
}

std::pair<std::uint32_t, std::uint64_t> DimacsWeights::highest() const {
  if (entries_.empty()) return {0, 0};
  return {entries_.rbegin()->first + 1, entries_.rbegin()->second.line};
}

mpq_class DimacsWeights::missing_weight(model::Var v, const Entry& entry, bool& warned) const {
  const mpq_class given = entry.of[1].value_or(entry.of[0].value_or(0));
  const auto refuse = [&](const std::string& cause) {
    throw InputError(lines_.at(entry.line, cause));
  };
  if (entry.probability && !declared_) {
    if (sgn(given) < 0 || cmp(given, 1) > 0) refuse("a `w` line needs a probability, or -1");
    return 1 - given;
  }
  const int lit = model::Lit::of(v, entry.of[1].has_value()).dimacs();
  const std::string lone = fmt::format("literal {} has a {}weight, but literal {} has none", lit,
                                       given < 0 ? "negative " : "", -lit);
  if (!declared_ && (sgn(given) < 0 || cmp(given, 1) > 0)) refuse(lone);
  if (!std::exchange(warned, true)) {
    warn(lines_, entry.line,
         lone + (declared_ ? "; under `p wcnf` such literals get 1" : "; such literals get 1 - W"),
         options_);
  }
  return declared_ ? mpq_class(1) : mpq_class(1 - given);
}

void DimacsWeights::apply_cachet_default(model::Problem& problem) const {
  const std::size_t unnamed = problem.variables - entries_.size();
  if (entries_.empty() || unnamed == 0) return;
  warn(lines_, entries_.begin()->second.line,
       fmt::format("{} of the {} variables have no `w` line, and so weigh 0.5 on both sides, as in "
                   "Cachet; `w VAR -1` leaves one unweighted",
                   unnamed, problem.variables),
       options_);
  const mpq_class half(1, 2);
  problem.measure.set_all(
      std::make_shared<model::Domain>(model::Domain::boolean().labels(), std::vector{half, half}));
}

void DimacsWeights::apply(model::Problem& problem, bool projected) const {
  if (shortest_list_ && shortest_list_->first != 2 * std::size_t{problem.variables}) {
    throw InputError(lines_.at(
        shortest_list_->second,
        fmt::format("`c weights` needs two numbers for each of the {} variables, but has {}",
                    problem.variables, shortest_list_->first)));
  }
  if (in_cachet_dialect() && !projected) apply_cachet_default(problem);
  bool warned_lone = false;
  bool warned_hidden = false;
  for (const auto& [v, entry] : entries_) {
    // Cachet's mark for "unweighted". Beside a weight for the other literal, -1 is a weight.
    if (entry.probability && !entry.of[0] && entry.of[1] == -1) {
      problem.measure.set_plain(v);
      continue;
    }
    std::vector<mpq_class> weights;
    for (const auto& weight : entry.of) {
      weights.push_back(weight ? *weight : missing_weight(v, entry, warned_lone));
      if (weights.back() >= 0) continue;
      const int lit = model::Lit::of(v, weights.size() == 2).dimacs();
      problem.negative_weights[v] =
          lines_.at(entry.line, fmt::format("literal {} has a negative weight", lit));
    }
    if (!problem.shows(v) && !std::exchange(warned_hidden, true)) {
      warn(lines_, entry.line, hidden_weight_warning(std::to_string(v + 1)), options_);
    }
    problem.measure.set(v, std::move(weights));
  }
}

std::string hidden_weight_warning(std::string_view variable) {
  return fmt::format(
      "variable {} is outside the projection, where weights do not count; without a projection, "
      "--vars shows some variables and keeps every weight",
      variable);
}

}  // namespace lovasz::io
