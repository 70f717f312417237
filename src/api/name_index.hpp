#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/array_names.hpp"
#include "lovasz/control.hpp"
#include "model/problem.hpp"

namespace lovasz {

/// Finds one variable, counted from 1, by its number or its name.
class NameIndex {
 public:
  enum class Match : std::uint8_t { kExact, kIgnoringCase };

  /// The characters that separate the items of a list, unless they are part of a name.
  static bool is_separator(char c) { return c == ',' || c == ' ' || c == '(' || c == ')'; }
  static bool is_number(std::string_view text);

  explicit NameIndex(model::ProblemPtr problem, std::shared_ptr<const Control> control = {});

  /// Nothing for an unknown name. Throws InputError for a number that no variable has, or a name
  /// that several have.
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view text, Match match) const;
  /// An exact match, or else one that ignores case.
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view text) const;
  /// The variables of a range of numbers, "1-44" or "1..44", or of an array, "b[]" or "x[0][2..5]".
  /// None if the text is neither. Throws InputError for a range that is empty or passes the last.
  [[nodiscard]] std::vector<std::uint32_t> find_several(std::string_view text) const;
  /// Throws InputError for an unknown name, with a suggestion. If the name could be read in several
  /// ways, the message is about the first reading that has a suggestion, or else the last.
  [[noreturn]] void refuse(const std::vector<std::string_view>& readings) const;

  [[nodiscard]] const model::Problem& problem() const { return *problem_; }
  /// The most separators in any one name, together with a state.
  [[nodiscard]] std::size_t most_separators() const { return most_separators_; }

 private:
  struct Entry {
    /// The hash of the name in lower case, so that one index serves both kinds of match.
    std::size_t hash;
    model::Var variable;
    const std::string* name;
  };

  model::ProblemPtr problem_;
  /// May be null.
  std::shared_ptr<const Control> control_;
  /// Sorted by hash, and then by variable.
  std::vector<Entry> entries_;
  std::size_t most_separators_ = 0;
  /// Few lists have an array, so this is built on first use.
  mutable std::optional<io::ArrayNames> arrays_;
  mutable std::once_flag arrays_built_;
};

}  // namespace lovasz
