#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/lines.hpp"

namespace lovasz::io {

/// The words and marks of a BIF file, without its blanks and comments. A view is valid until the
/// next call. Every error is an InputError for the current line.
class BifWords {
 public:
  explicit BifWords(Lines& lines) : lines_(lines) {}

  /// Moves to the next word or mark, and tells whether there is one.
  bool more();
  /// Takes the mark, if it is next.
  bool take(char mark);
  void expect(char mark);
  /// Takes the keyword, in any case, if it is next.
  bool take(std::string_view keyword);
  /// A name or a number, without its quotes. `what` describes it for an error.
  std::string_view word(std::string_view what);
  std::int64_t whole_number(std::string_view what);
  /// The names of states, up to and with the mark `close`. Commas are optional. Where only they
  /// give `expected` names, the blanks between words are part of those.
  std::span<const std::string> states(char close, std::size_t expected);
  /// Passes over `property TEXT ;`, if it is next.
  bool skip_property();
  [[noreturn]] void fail_expecting(std::string_view what);

 private:
  bool next_line();
  [[nodiscard]] std::size_t word_length() const;

  Lines& lines_;
  /// What is unread of the current line.
  std::string_view rest_;
  /// The strings are reused, so that a row allocates nothing.
  std::vector<std::string> states_;
  std::vector<bool> after_comma_;
};

}  // namespace lovasz::io
