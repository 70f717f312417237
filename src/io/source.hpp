#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "exec/executor.hpp"
#include "exec/immovable.hpp"
#include "lovasz/control.hpp"

namespace lovasz::io {

/// A stream of bytes.
class Source : public exec::Interface {
 public:
  /// Returns how many bytes it read: 0 at the end, and only then.
  virtual std::size_t read(std::span<char> out) = 0;
  /// The same, but a regular file is read by all threads.
  virtual std::size_t read_in_parallel(std::span<char> out, exec::Executor& /*executor*/) {
    return read(out);
  }
  /// Whether this source decompresses a format that marks its own end, so truncation is detected.
  [[nodiscard]] virtual bool compressed() const { return false; }
};

/// Thrown by a source for bytes that it cannot decode. The catcher adds the file and line.
struct Undecodable {
  std::string cause;
};

/// A source that can be looked into before it is read.
class Lookahead final : public Source {
 public:
  explicit Lookahead(std::unique_ptr<Source> inner) : inner_(std::move(inner)) {}

  /// The next `count` bytes, or all that are left. They stay unread.
  std::string_view peek(std::size_t count);
  void skip(std::size_t count) { held_.erase(0, count); }
  std::size_t read(std::span<char> out) override;
  std::size_t read_in_parallel(std::span<char> out, exec::Executor& executor) override {
    return held_.empty() ? inner_->read_in_parallel(out, executor) : read(out);
  }
  /// Reads until `out` is full or the stream ends.
  std::size_t read_fully(std::span<char> out);

 private:
  std::unique_ptr<Source> inner_;
  std::string held_;
};

/// "-" is standard input. Throws IoError. `control`, if any, can end a wait for input.
std::unique_ptr<Source> open_file(const std::string& path, Control* control);
/// `text` must outlive the source.
std::unique_ptr<Source> open_text(std::string_view text);
/// How messages name a path.
std::string display_name(const std::string& path);

/// Unpacks gzip and xz, of any number of members, and passes on anything else.
std::unique_ptr<Source> decompressed(std::unique_ptr<Source> source);
/// Drops a byte-order mark, turns UTF-16 and UTF-32 into UTF-8, and passes on anything else.
std::unique_ptr<Source> decoded(std::unique_ptr<Source> source);
/// Keeps UTF-8, and reads anything else as Windows-1252.
std::string to_utf8(std::string_view text);
/// UTF-8 text with its letters in lower case, those beyond ASCII too.
std::string case_folded(std::string_view text);

}  // namespace lovasz::io
