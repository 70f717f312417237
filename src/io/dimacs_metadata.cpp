#include "io/dimacs_metadata.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "io/dimacs_words.hpp"
#include "lovasz/suggestion.hpp"
#include "model/number_memory.hpp"
#include "model/rational.hpp"

namespace lovasz::io {
namespace {

/// Removes the words that announce a multiplier, if `text` starts with them. Arjun wrote the
/// misspelling from 2022 to 2023.
bool take_multiplier_words(std::string_view& text) {
  std::string_view rest = text;
  if (!is_keyword(take_word(rest), "must")) return false;
  const std::string verb = lowered(take_word(rest));
  if ((verb != "multiply" && verb != "mutiply") || !is_keyword(take_word(rest), "by")) return false;
  text = rest;
  return true;
}

bool is_form_of_multiply(std::string_view word) {
  constexpr std::array kForms{"multiply", "multiplied", "multiplier"};
  return word != "multiple" && std::ranges::any_of(kForms, [&](std::string_view form) {
           return edit_distance(word, form, 1) <= 1;
         });
}

bool looks_like_factor(std::string_view word) {
  const std::size_t power = std::min(word.find('^'), word.find("**"));
  return model::parse_rational(word.substr(0, power)).has_value();
}

/// Whether a comment has a form of the word "multiply" and then a number, with only small words
/// between them, or is an order that ends in "by" and a number. Generators describe hardware
/// multipliers too, in other words.
bool looks_like_multiplier(std::string_view comment) {
  constexpr std::array kLinks{"by", "with", "the", "is", "count", "result", "weight", "factor"};
  constexpr std::array kOrders{"must", "divide", "divided", "scale", "scaled"};
  std::string text = lowered(comment);
  // The bytes outside ASCII may be those of a no-break space.
  std::ranges::replace_if(
      text,
      [](char c) {
        return (c & 0x80) != 0 || std::string_view(":=_,;()!").find(c) != std::string_view::npos;
      },
      ' ');
  bool announced = false;
  bool ordered = false;
  std::string_view rest = text;
  for (std::string_view last, word = take_word(rest); !word.empty();
       last = std::exchange(word, take_word(rest))) {
    const bool ends_order = ordered && last == "by" && trimmed(rest).size() <= 1;
    if ((announced || ends_order) && looks_like_factor(word)) return true;
    announced = is_form_of_multiply(word) ||
                (word == "factor" && (last == "multiplication" || last == "scaling")) ||
                (announced && std::ranges::count(kLinks, word) != 0);
    ordered = ordered || announced || std::ranges::count(kOrders, word) != 0;
  }
  return false;
}

}  // namespace

void DimacsMetadata::warn_if_multiplier(std::string_view comment) const {
  if (!looks_like_multiplier(comment)) return;
  warn(lines_, lines_.number(),
       "this comment looks like a factor of the count, and is not applied; "
       "`c MUST MULTIPLY BY W` would be",
       options_);
}

void DimacsMetadata::comment(std::string_view rest) {
  if (take_multiplier_words(rest)) return multiplier(rest);
  const std::string_view whole = rest;
  std::string_view word = take_word(rest);
  // A line that starts with a number names a variable, in any words.
  if (!to_integer(word.substr(0, 1))) warn_if_multiplier(whole);
  if (is_keyword(word, "ind")) {
    // Prose that happens to start with "ind" is no projection.
    std::string_view ahead = rest;
    if (to_integer(take_word(ahead).substr(0, 2)) || rest.find_first_of("0123456789") < 3) {
      projection(rest);
    }
  } else if (is_keyword(word, "p")) {
    competition_line(rest);
  } else if (is_keyword(word, "t")) {
    const std::string type = lowered(trimmed(rest));
    if (type != "mc" && type != "wmc" && type != "pmc") return;
    type_ = type;
    type_line_ = lines_.number();
  } else if (is_keyword(word, "weights")) {
    weights_.list_line(rest);
  } else {
    // KConfig tools mark the variables that they introduce with a dollar.
    if (word.ends_with('$')) word.remove_suffix(1);
    const std::int64_t v = to_integer(word).value_or(0);
    if (v >= 1 && v <= model::kMaxVariables && !trimmed(rest).empty()) {
      names_.add(static_cast<model::Var>(v - 1), trimmed(rest), lines_.number());
    }
  }
}

void DimacsMetadata::competition_line(std::string_view rest) {
  const std::string word = lowered(take_word(rest));
  if (word == "show") return projection(rest);
  if (word == "optshow") return read_variables(rest, defined_);
  if (word == "weight") return weights_.literal_line(rest);
  // Neither prose nor a header that was commented out is a directive.
  if (word.ends_with("nf") || !to_integer(take_word(rest))) return;
  if (!std::exchange(warned_of_directive_, true))
    warn(lines_, lines_.number(), quote("c p " + word) + " is not known, and is skipped", options_);
}

void DimacsMetadata::projection(std::string_view rest) {
  projected_ = true;
  read_variables(rest, shown_);
}

void DimacsMetadata::read_variables(std::string_view rest, std::vector<model::Var>& into) {
  if (options_.ignore_projection) return;
  for (auto word = take_word(rest); !word.empty(); word = take_word(rest)) {
    const std::int64_t v = read_literal(lines_, word);
    if (v < 0) lines_.fail("a projection lists variables, but has " + quote(word));
    if (v == 0) continue;
    into.push_back(static_cast<model::Var>(v - 1));
    if (v > highest_shown_.first) highest_shown_ = {into.back() + 1, lines_.number()};
  }
}

void DimacsMetadata::multiplier(std::string_view rest) {
  // Arjun writes a power of two as 2**K.
  const std::string_view word = take_word(rest);
  constexpr std::int64_t kMostBits = model::kMaxVariables;
  const bool negative = word.starts_with("-2**");
  if (negative || word.starts_with("2**")) {
    const std::int64_t bits = to_integer(word.substr(negative ? 4 : 3)).value_or(-1);
    if (bits < 0 || bits > kMostBits) lines_.fail("expected a number, found " + quote(word));
    model::multiply(multiplier_, model::power(2, static_cast<std::uint32_t>(bits)));
    if (negative) multiplier_ = -multiplier_;
  } else {
    model::multiply(multiplier_, read_number(lines_, word));
  }
  expect_end(lines_, rest);
}

void DimacsMetadata::compare_with_type(const model::Problem& problem) const {
  const auto conflict = [&](const char* what, const char* option) {
    warn(lines_, type_line_,
         fmt::format("`c t {}` declares a count without {}, but the file has such lines, and they "
                     "are honoured; {} sets them aside",
                     type_, what, option),
         options_);
  };
  if (type_.empty()) return;
  if (problem.projection && type_ != "pmc") conflict("a projection", "--no-projection");
  if (problem.measure.weighted() && type_ != "wmc") conflict("weights", "--no-weights");
}

// Showing a defined variable changes no count, but makes its weights apply.
void DimacsMetadata::apply_projection(model::Problem& problem, Defined defined) {
  std::ranges::sort(shown_);
  std::erase_if(defined_, [&](model::Var v) {
    return std::ranges::binary_search(shown_, v) ||
           (defined == Defined::kWeighted && !weights_.has(v));
  });
  std::ranges::copy(defined_, std::back_inserter(shown_));
  problem.set_projection(std::move(shown_));
  std::ranges::sort(defined_);
  std::ranges::unique_copy(defined_, std::back_inserter(problem.weight_only));
}

void DimacsMetadata::apply(model::Problem& problem, Defined defined) {
  if (projected_ && !options_.ignore_projection) apply_projection(problem, defined);
  problem.multiplier = std::move(multiplier_);
  problem.names = names_.names(problem.variables);
  problem.former_names = names_.former_names(problem.names);
  weights_.apply(problem, projected_);
  compare_with_type(problem);
}

}  // namespace lovasz::io
