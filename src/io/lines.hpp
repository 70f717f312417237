#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "io/source.hpp"
#include "lovasz/formula.hpp"
#include "model/array.hpp"

namespace lovasz::io {

/// Reads a text line by line. The text may be compressed, be in any encoding that decoded()
/// accepts, use any line ending, and end in a DOS end-of-file mark.
class Lines {
 public:
  Lines(std::unique_ptr<Source> source, std::string name, const Control* control);

  /// The next line without its ending, valid until the next call. A line break follows it in
  /// memory, and 8 more bytes may be read, so a scanner needs no test for the end.
  std::optional<std::string_view> next();
  /// The next whole lines, of about `bytes` together, which stay unread. It is empty at the end,
  /// and before a longer line. The view stays valid while next() and skip() are within it.
  std::string_view peek(std::size_t bytes, exec::Executor& executor);
  /// Passes over lines that peek() has shown.
  void skip(std::size_t bytes, std::uint64_t lines) {
    begin_ += bytes;
    number_ += lines;
  }
  /// Where the next line starts in the view of peek().
  [[nodiscard]] const char* position() const { return buffer_.data() + begin_; }
  /// The start of the text, before any line is read.
  std::string_view head();
  /// All of the text, before any line is read. It is valid until one is.
  std::string_view whole();
  /// Reads the rest, so that a checksum at the end of compressed data is verified.
  void drain();

  /// Decompression fails on a truncated file, so a compressed file read to its end is complete.
  [[nodiscard]] bool compressed() const { return compressed_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// The line last returned, from 1.
  [[nodiscard]] std::uint64_t number() const { return number_; }
  /// Formats a message as `file:line: text`.
  [[nodiscard]] std::string at(std::uint64_t line, std::string_view text) const;
  /// Throws InputError for the line last returned.
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  bool refill();
  bool read_more(std::size_t bytes, exec::Executor& executor);
  void append_translating_returns(std::size_t got);

  std::unique_ptr<Source> source_;
  std::string name_;
  const Control* control_;
  model::RawArray<char> buffer_;
  /// Why the source failed, which is reported once the lines before that place have been read.
  std::optional<std::string> undecodable_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::uint64_t number_ = 0;
  bool after_return_ = false;
  bool compressed_ = false;
};

inline bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\v' || c == '\f';
}
std::string_view trimmed(std::string_view text);
/// Removes the first word from `text` and returns it; empty if there is none.
std::string_view take_word(std::string_view& text);
/// Compares with a keyword in lower case, whatever the word's case.
bool is_keyword(std::string_view word, std::string_view keyword);
/// A copy of `word` with its ASCII letters in lower case.
std::string lowered(std::string_view word);
/// Parses a whole number with an optional sign. The magnitude saturates at the largest int64.
std::optional<std::int64_t> to_integer(std::string_view word);
/// Parses "1..5", or "3" as a range of one number.
std::optional<std::pair<std::int64_t, std::int64_t>> to_range(std::string_view word);
/// Nothing if the value has a fraction, or is past 2^62 in size.
std::optional<std::int64_t> whole_number(double value);
/// A word in quotes, shortened and made printable, for a message.
std::string quote(std::string_view word);
void warn(const Lines& lines, std::uint64_t line, std::string_view text,
          const ReadOptions& options);
/// Reports that a file contradicts its header: throws InputError, or warns if options are lenient.
void report_header_mismatch(const Lines& lines, std::uint64_t line, const std::string& text,
                            const ReadOptions& options);

/// How many clauses or edges a header declares, and how many follow it.
struct DeclaredCount {
  const char* what;
  std::int64_t declared;
  std::int64_t found;
};
/// Reports a wrong count. Too few items suggest a cut-off download, and go to
/// report_header_mismatch() unless the file is compressed or `known_whole`. Every other case is a
/// warning. The lines must have been read to their end.
void report_count_mismatch(const Lines& lines, std::uint64_t line, DeclaredCount count,
                           bool known_whole, const ReadOptions& options);

}  // namespace lovasz::io
