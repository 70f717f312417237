#include "io/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

constexpr std::size_t kReadChunk = 1 << 17;
constexpr std::size_t kPadding = 16;
// The limit fits a sample with the most variables allowed, yet stops a compression bomb.
constexpr std::size_t kLongestLine = std::size_t{3} << 30;
constexpr char kEndOfFileMark = '\x1a';

}  // namespace

Lines::Lines(std::unique_ptr<Source> source, std::string name, const Control* control)
    : name_(std::move(name)), control_(control), buffer_(kPadding) {
  try {
    source = decompressed(std::move(source));
    compressed_ = source->compressed();
    source_ = decoded(std::move(source));
  } catch (const Undecodable& error) {
    fail(error.cause);
  }
}

bool Lines::refill() {
  if (end_ - begin_ > kLongestLine)
    throw InputError(at(number_ + 1, "the line passes the limit of 3 GiB"));
  const bool more = read_more(kReadChunk, exec::serial());
  if (undecodable_) throw InputError(at(number_ + 1, *undecodable_));
  return more;
}

/// Appends input, with every line ending turned into a line feed.
bool Lines::read_more(std::size_t bytes, exec::Executor& executor) {
  if (control_ != nullptr) control_->check();
  if (undecodable_) return false;
  if (begin_ != 0) std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  buffer_.resize(end_);
  buffer_.resize(end_ + bytes + kPadding);
  char* const fresh = buffer_.data() + end_;
  std::size_t got = 0;
  try {
    got = source_->read_in_parallel({fresh, bytes}, executor);
  } catch (const Undecodable& error) {
    undecodable_ = error.cause;
  }
  std::atomic<bool> has_return = after_return_;
  executor.for_ranges(
      got,
      [&](std::size_t begin, std::size_t end) {
        if (std::memchr(fresh + begin, '\r', end - begin) != nullptr) has_return = true;
      },
      2 * kReadChunk);
  if (has_return) {
    append_translating_returns(got);
  } else {
    end_ += got;
  }
  std::fill_n(buffer_.data() + end_, kPadding, '\0');
  return got != 0;
}

void Lines::append_translating_returns(std::size_t got) {
  for (std::string_view rest(buffer_.data() + end_, got); !rest.empty();) {
    if (std::exchange(after_return_, false) && rest.front() == '\n') rest.remove_prefix(1);
    const std::size_t length = std::min(rest.find('\r'), rest.size());
    std::memmove(buffer_.data() + end_, rest.data(), length);
    end_ += length;
    if (length == rest.size()) return;
    buffer_[end_++] = '\n';
    after_return_ = true;
    rest.remove_prefix(length + 1);
  }
}

std::string_view Lines::peek(std::size_t bytes, exec::Executor& executor) {
  for (bool more = true; more && end_ - begin_ < bytes;)
    more = read_more(bytes - (end_ - begin_), executor);
  const std::string_view held(position(), std::min(bytes, end_ - begin_));
  return held.substr(0, held.rfind('\n') + 1);
}

std::optional<std::string_view> Lines::next() {
  std::size_t searched = 0;
  for (;;) {
    const std::string_view held(buffer_.data() + begin_, end_ - begin_);
    if (auto length = held.find('\n', searched); length != std::string_view::npos) {
      char* const line = buffer_.data() + begin_;
      begin_ += length + 1;
      ++number_;
      while (length > 0 && line[length - 1] == kEndOfFileMark) line[--length] = '\n';
      return held.substr(0, length);
    }
    searched = held.size();
    if (refill()) continue;
    while (end_ > 0 && buffer_[end_ - 1] == kEndOfFileMark) --end_;
    if (end_ == 0) return {};
    searched = end_;
    buffer_[end_++] = '\n';
  }
}

std::string_view Lines::head() {
  for (bool more = true; more && end_ < kReadChunk;) more = refill();
  return {buffer_.data(), end_};
}

std::string_view Lines::whole() {
  while (refill()) {
  }
  return {buffer_.data(), end_};
}

void Lines::drain() {
  begin_ = end_;
  while (refill()) begin_ = end_;
}

std::string Lines::at(std::uint64_t line, std::string_view text) const {
  return fmt::format("{}:{}: {}", name_, std::max<std::uint64_t>(line, 1), text);
}

void Lines::fail(std::string_view cause) const {
  throw InputError(at(number_, cause));
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view take_word(std::string_view& text) {
  const auto* const start = std::ranges::find_if_not(text, is_blank);
  const auto* const stop = std::find_if(start, text.end(), is_blank);
  text = {stop, text.end()};
  return {start, stop};
}

bool is_keyword(std::string_view word, std::string_view keyword) {
  return std::ranges::equal(word, keyword, [](char a, char b) {
    return (a >= 'A' && a <= 'Z' ? a - 'A' + 'a' : a) == b;
  });
}

std::string lowered(std::string_view word) {
  std::string lower(word);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::optional<std::int64_t> to_integer(std::string_view word) {
  const bool negative = word.starts_with('-');
  if (negative || word.starts_with('+')) word.remove_prefix(1);
  if (word.empty() || word.front() == '-') return {};
  std::int64_t value = std::numeric_limits<std::int64_t>::max();
  const char* end = word.data() + word.size();
  if (std::from_chars(word.data(), end, value).ptr != end) return {};
  return negative ? -value : value;
}

std::optional<std::pair<std::int64_t, std::int64_t>> to_range(std::string_view word) {
  const std::size_t dots = word.find("..");
  const auto first = to_integer(word.substr(0, dots));
  const auto last = dots == std::string_view::npos ? first : to_integer(word.substr(dots + 2));
  if (!first || !last) return {};
  return std::pair(*first, *last);
}

std::optional<std::int64_t> whole_number(double value) {
  if (std::trunc(value) != value || std::abs(value) > 0x1p62) return {};
  return static_cast<std::int64_t>(value);
}

void warn(const Lines& lines, std::uint64_t line, std::string_view text,
          const ReadOptions& options) {
  if (options.warn) options.warn(lines.at(line, text));
}

void report_header_mismatch(const Lines& lines, std::uint64_t line, const std::string& text,
                            const ReadOptions& options) {
  if (!options.lenient) throw InputError(lines.at(line, text + "; --lenient reads it anyway"));
  warn(lines, line, text, options);
}

void report_count_mismatch(const Lines& lines, std::uint64_t line, DeclaredCount count,
                           bool known_whole, const ReadOptions& options) {
  const std::string text = fmt::format("the header declares {} {}, but the file has {}",
                                       count.declared, count.what, count.found);
  const bool whole = count.found > count.declared || known_whole || lines.compressed();
  whole ? warn(lines, line, text, options) : report_header_mismatch(lines, line, text, options);
}

std::string quote(std::string_view word) {
  constexpr std::size_t kLongest = 30;
  std::string text = "'";
  for (const char c : word.substr(0, kLongest)) {
    text += c >= ' ' && c <= '~' ? std::string(1, c)
                                 : fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
  }
  return text + (word.size() > kLongest ? "...'" : "'");
}

}  // namespace lovasz::io
