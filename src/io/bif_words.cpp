#include "io/bif_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

constexpr auto kEndsBifWord = [] {
  std::array<bool, 256> ends{};
  for (const char c : std::string_view(" \t\v\f,;{}()|\""))
    ends[static_cast<unsigned char>(c)] = true;
  return ends;
}();

bool starts_bif_comment(std::string_view text) {
  return text.size() > 1 && text[0] == '/' && (text[1] == '/' || text[1] == '*');
}

}  // namespace

bool BifWords::next_line() {
  const auto line = lines_.next();
  rest_ = line.value_or("");
  return line.has_value();
}

bool BifWords::more() {
  for (;;) {
    while (!rest_.empty() && is_blank(rest_.front())) rest_.remove_prefix(1);
    if (!rest_.empty() && !starts_bif_comment(rest_)) return true;
    if (!rest_.starts_with("/*")) {
      if (!next_line()) return false;
      continue;
    }
    const std::uint64_t opened = lines_.number();
    std::size_t end = rest_.find("*/", 2);
    for (; end == std::string_view::npos; end = rest_.find("*/")) {
      if (!next_line())
        throw InputError(lines_.at(opened, "the comment is not closed; the file may be cut off"));
    }
    rest_.remove_prefix(end + 2);
  }
}

std::size_t BifWords::word_length() const {
  std::size_t length = 0;
  while (length < rest_.size() && !kEndsBifWord[static_cast<unsigned char>(rest_[length])] &&
         (rest_[length] != '/' || !starts_bif_comment(rest_.substr(length)))) {
    ++length;
  }
  return length;
}

bool BifWords::take(char mark) {
  if (!more() || rest_.front() != mark) return false;
  rest_.remove_prefix(1);
  return true;
}

void BifWords::expect(char mark) {
  if (!take(mark)) fail_expecting(fmt::format("'{}'", mark));
}

bool BifWords::take(std::string_view keyword) {
  if (!more()) return false;
  const std::string_view next = rest_.substr(0, word_length());
  // Brackets may be part of a name, but no blank need come between them and `discrete`.
  if (!is_keyword(next.substr(0, next.find('[')), keyword)) return false;
  rest_.remove_prefix(keyword.size());
  return true;
}

std::string_view BifWords::word(std::string_view what) {
  const bool quoted = take('"');
  const std::size_t length = quoted ? rest_.find('"') : word_length();
  if (length == std::string_view::npos) lines_.fail("the quote is not closed on its line");
  if (length == 0 && !quoted) fail_expecting(what);
  const std::string_view found = rest_.substr(0, length);
  rest_.remove_prefix(length + (quoted ? 1 : 0));
  return found;
}

std::int64_t BifWords::whole_number(std::string_view what) {
  more();
  const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("+0123456789"));
  const auto number = to_integer(digits);
  if (!number) fail_expecting(what);
  rest_.remove_prefix(digits.size());
  return *number;
}

std::span<const std::string> BifWords::states(char close, std::size_t expected) {
  std::size_t count = 0;
  after_comma_.clear();
  for (bool comma = true; !take(close); comma = take(',')) {
    if (count == states_.size()) states_.emplace_back();
    states_[count++] = word(close == ')' ? "a state or ')'" : "a state or '}'");
    after_comma_.push_back(comma);
  }
  if (count != expected && std::cmp_equal(std::ranges::count(after_comma_, true), expected)) {
    std::size_t last = 0;
    for (std::size_t i = 1; i < count; ++i) {
      after_comma_[i] ? states_[++last] = states_[i] : states_[last].append(" ").append(states_[i]);
    }
    count = expected;
  }
  return std::span(states_).first(count);
}

bool BifWords::skip_property() {
  if (!take("property")) return false;
  for (;;) {
    const std::size_t at = rest_.find_first_of(";\"");
    if (at == std::string_view::npos) {
      if (!next_line()) fail_expecting("the ';' that ends a property");
      continue;
    }
    const bool ended = rest_[at] == ';';
    const std::size_t closing = ended ? at : rest_.find('"', at + 1);
    rest_.remove_prefix((closing == std::string_view::npos ? at : closing) + 1);
    if (ended) return true;
  }
}

void BifWords::fail_expecting(std::string_view what) {
  if (!more()) lines_.fail(fmt::format("the file is cut off: expected {}", what));
  lines_.fail(fmt::format("expected {}, found {}", what,
                          quote(rest_.substr(0, std::max<std::size_t>(word_length(), 1)))));
}

}  // namespace lovasz::io
