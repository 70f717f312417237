#include "io/samples/existing_samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "io/source.hpp"
#include "lovasz/error.hpp"

namespace lovasz::io {
namespace {

[[noreturn]] void refuse_to_append(const std::string& path, std::string_view why) {
  throw InputError(fmt::format("cannot append to {}: {}", path, why));
}

/// Earlier versions padded the number of rows in the header of a stopped run.
std::string without_blanks(std::string_view text) {
  std::string kept(text);
  std::erase(kept, ' ');
  return kept;
}

/// Leaves out those in quotes, which a state may have. `quoted` carries over from the last call.
std::size_t count_separators(std::string_view text, char separator, bool& quoted) {
  for (std::size_t count = 0;; quoted = !quoted) {
    const std::string_view piece = text.substr(0, text.find('"'));
    if (!quoted) count += static_cast<std::size_t>(std::ranges::count(piece, separator));
    if (piece.size() == text.size()) return count;
    text.remove_prefix(piece.size() + 1);
  }
}

/// Counts the lines that are left, or gives nothing if the last is cut off. Each must have as many
/// fields as the first. Reading every value would take longer than sampling did.
std::optional<std::uint64_t> count_rows(const std::string& path, Source& source, char separator,
                                        const Control& control) {
  std::vector<char> buffer(std::size_t{1} << 20);
  std::uint64_t rows = 0;
  std::size_t fields = 0;
  std::size_t usual = 0;
  bool quoted = false;
  while (const std::size_t got = source.read(buffer)) {
    control.check();
    for (std::string_view rest(buffer.data(), got); !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      if (fields == 0 && !line.empty()) fields = 1;
      fields += count_separators(line, separator, quoted);
      if (line.size() == rest.size()) break;
      rest.remove_prefix(line.size() + 1);
      if (rows++ == 0) usual = fields;
      if (std::exchange(fields, 0) != usual || quoted)
        refuse_to_append(path, fmt::format("its row {} is not a whole sample", rows));
    }
  }
  return fields == 0 ? std::optional(rows) : std::nullopt;
}

/// Counts the samples of a file of `bytes`, which is not empty. Nothing if the last is cut off.
std::optional<std::uint64_t> count_samples(const std::string& path, std::uint64_t bytes,
                                           const SampleWriter& writer, std::uint64_t first,
                                           std::uint64_t expected, Control& control) {
  constexpr const char* kOtherLayout = "it has another format, or other variables";
  Lookahead source(open_file(path, &control));
  const std::string header = writer.header(first, expected);
  if (writer.format() == SampleFormat::kPacked || writer.format() == SampleFormat::kNpy) {
    const std::size_t each = writer.binary_bytes();
    const std::uint64_t body = bytes - std::min<std::uint64_t>(bytes, header.size());
    const std::uint64_t rows = each == 0 ? expected : body / each;
    // A run that was killed leaves a header that promises other rows than the file has.
    if (without_blanks(source.peek(header.size())) != without_blanks(writer.header(first, rows)))
      refuse_to_append(path, "its header has another type or shape than its samples would");
    return body == rows * each ? std::optional(rows) : std::nullopt;
  }
  if (source.peek(header.size()) != header) refuse_to_append(path, kOtherLayout);
  source.skip(header.size());
  const std::string_view start = source.peek(writer.room(1));
  const std::size_t end = start.find('\n');
  if (end != std::string_view::npos ? !writer.could_write(start.substr(0, end))
                                    : start.size() == writer.room(1))
    refuse_to_append(path, kOtherLayout);
  return count_rows(path, source, writer.format() == SampleFormat::kCsv ? ',' : ' ', control);
}

}  // namespace

ExistingSamples existing_samples(const std::string& path, const SampleWriter& writer,
                                 std::uint64_t first, std::uint64_t end, Control& control) {
  std::error_code absent;
  const std::uint64_t size = std::filesystem::file_size(path, absent);
  const ExistingSamples expected{end - first, absent ? 0 : size};
  const bool no_bytes = writer.format() == SampleFormat::kPacked && writer.binary_bytes() == 0;
  const auto found = expected.bytes == 0 && !no_bytes
                         ? 0
                         : count_samples(path, expected.bytes, writer, first, end - first, control);
  if (!found) refuse_to_append(path, "its last sample is cut off");
  if (*found != expected.samples) {
    refuse_to_append(
        path,
        fmt::format("it holds {} samples, but {} come before sample {}; --first {} continues it",
                    *found, expected.samples, end, first + *found));
  }
  return expected;
}

}  // namespace lovasz::io
