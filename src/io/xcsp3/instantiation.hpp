#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/array_names.hpp"

namespace lovasz::io::xcsp3 {

/// Cuts XML into its `<instantiation>` elements, wherever its lines break.
class SolutionMarkup {
 public:
  /// Whether a line starts such XML, rather than a sample or a header.
  static bool starts(std::string_view line);

  void add(std::string_view line);
  /// The next whole element, without comments. Throws InputError for anything between elements
  /// but comments, a declaration and the tags of `<solutions>`.
  std::optional<std::string> take_instantiation();
  /// Whether all the text so far has been taken.
  [[nodiscard]] bool empty() const { return text_.empty(); }
  /// What the text ends in the middle of.
  [[nodiscard]] std::optional<std::string> unclosed() const;

 private:
  std::string text_;
  /// The bytes of `text_` that have been taken.
  std::size_t taken_ = 0;
  /// No closing mark starts before this byte.
  std::size_t searched_ = 0;
};

/// Reads the `<instantiation>` elements in which XCSP3's solvers print solutions.
class InstantiationReader {
 public:
  struct Assignment {
    /// They count from 1.
    std::vector<std::uint32_t> variables;
    std::vector<std::int64_t> labels;
  };

  /// Each variable of `shown` needs a value, unless it is in no constraint.
  InstantiationReader(const model::Problem& problem, std::span<const std::uint32_t> shown);

  /// Throws InputError.
  [[nodiscard]] Assignment read(std::string_view element) const;

 private:
  const model::Problem& problem_;
  ArrayNames names_;
  std::vector<model::Var> needed_;
};

}  // namespace lovasz::io::xcsp3
