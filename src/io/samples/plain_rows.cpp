#include "io/samples/plain_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>

namespace lovasz::io {
namespace {

static_assert(std::endian::native == std::endian::little);

std::uint64_t word_at(const char* bytes) {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// The lowest `bytes` bytes of a word, from 1 to 8.
std::uint64_t low_bytes(std::size_t bytes) {
  return ~std::uint64_t{0} >> (64 - 8 * bytes);
}

/// A word holds four digits, each with its separator.
bool parse_plain_bits(std::string_view line, char separator, SampleBatch& batch) {
  constexpr std::uint64_t kDigits = 0x0001'0001'0001'0001;
  // It brings the four digits' bits together at the top of the word.
  constexpr std::uint64_t kGather = 0x1000'2000'4000'8000;
  if (line.size() + 1 != 2 * batch.variables().size()) return false;
  const std::uint64_t zeros = kDigits * ('0' | static_cast<std::uint64_t>(separator) << 8);
  std::uint64_t wrong = 0;
  const auto four = [&](std::size_t at, std::uint64_t mask) {
    const std::uint64_t word = (word_at(line.data() + at) ^ zeros) & mask;
    wrong |= word;
    return word * kGather >> 60;
  };
  const auto last_four = [&](std::size_t at) {
    return at < line.size() ? four(at, low_bytes(std::min<std::size_t>(8, line.size() - at))) : 0;
  };
  std::uint8_t* out = batch.next_row();
  std::size_t at = 0;
  for (; at + 16 <= line.size(); at += 16)
    *out++ = static_cast<std::uint8_t>(four(at, low_bytes(8)) | four(at + 8, low_bytes(8)) << 4);
  *out = static_cast<std::uint8_t>(last_four(at) | last_four(at + 8) << 4);
  return (wrong & ~kDigits) == 0;
}

}  // namespace

PlainLiterals::PlainLiterals(std::span<const std::uint32_t> variables) {
  constexpr std::uint32_t kMostInAWord = 9'999'999;
  if (std::ranges::any_of(variables, [](std::uint32_t v) { return v > kMostInAWord; })) return;
  for (const std::uint32_t v : variables) {
    const fmt::format_int digits(v);
    std::uint64_t bytes = std::uint64_t{' '} << (8 * digits.size());
    std::memcpy(&bytes, digits.data(), digits.size());
    texts_.push_back({bytes, low_bytes(digits.size() + 1)});
    sizes_.push_back(static_cast<std::uint8_t>(digits.size() + 1));
  }
}

bool PlainLiterals::parse(std::string_view line, SampleBatch& batch) const {
  if (texts_.size() != batch.variables().size()) return false;
  const char* at = line.data();
  const char* const end = at + line.size();
  std::uint8_t* const out = batch.next_row();
  for (std::size_t first = 0; first < texts_.size(); first += 64) {
    std::uint64_t negative = 0;
    for (std::size_t i = first; i < std::min(first + 64, texts_.size()); ++i) {
      const std::uint64_t minus = *at == '-' ? 1 : 0;
      // No text has a line break, so this also keeps `at` within the line.
      if ((word_at(at + minus) & texts_[i].mask) != texts_[i].bytes) return false;
      at += minus + sizes_[i];
      negative |= minus << (i % 64);
    }
    const std::uint64_t values = ~negative;
    std::memcpy(out + first / 8, &values, sizeof values);
  }
  return at + 1 == end && *at == '0';
}

bool parse_plain_values(std::string_view line, char separator, SampleBatch& batch) {
  constexpr std::ptrdiff_t kMostDigits = 10;
  if (batch.has_bits()) return parse_plain_bits(line, separator, batch);
  const char* at = line.data();
  const std::size_t columns = batch.variables().size();
  for (std::size_t column = 0; column < columns; ++column) {
    const bool minus = *at == '-';
    const char* const digits = at += minus ? 1 : 0;
    std::int64_t size = 0;
    for (; *at >= '0' && *at <= '9' && at - digits < kMostDigits; ++at)
      size = 10 * size + (*at - '0');
    if (at == digits || !batch.try_assign(column, minus ? -size : size)) return false;
    if (column + 1 < columns && *at++ != separator) return false;
  }
  return at == line.data() + line.size();
}

bool parse_plain_bytes(const char* bytes, SampleBatch& batch) {
  constexpr std::uint64_t kLowBits = 0x0101'0101'0101'0101;
  // It brings the eight bytes' bits together at the top of the word.
  constexpr std::uint64_t kGather = 0x0102'0408'1020'4080;
  const std::size_t columns = batch.variables().size();
  std::uint8_t* const out = batch.next_row();
  std::uint64_t all = 0;
  for (std::size_t at = 0; at < columns; at += 8) {
    const std::uint64_t word =
        word_at(bytes + at) & low_bytes(std::min<std::size_t>(8, columns - at));
    all |= word;
    out[at / 8] = static_cast<std::uint8_t>(word * kGather >> 56);
  }
  return (all & ~kLowBits) == 0;
}

}  // namespace lovasz::io
