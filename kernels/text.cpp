#include "kernels/text.hpp"

#include <array>
#include <cstring>
#include <utility>

namespace lovasz::kernels {
namespace {

constexpr std::size_t kShortest = 3;  // "-1 "
constexpr std::size_t kLongest = 12;

/// Writes literals `i` to `end`, whose negative forms all take Length bytes. `from` points at the
/// negative form of literal `i`.
template <std::size_t Length>
char* write_run(const std::uint8_t* row, std::size_t i, std::size_t end, const char* from,
                char* out) {
  const auto emit = [&](std::size_t is_true) {
    std::memcpy(out, from + is_true, Length <= 8 ? 8 : 16);
    out += Length - is_true;
    from += Length;
  };
  for (; i < end && i % 8 != 0; ++i) emit((row[i / 8] >> (i % 8)) & 1U);
  for (; i + 8 <= end; i += 8) {
    const std::size_t byte = row[i / 8];
#pragma GCC unroll 8
    for (std::size_t bit = 0; bit < 8; ++bit) emit((byte >> bit) & 1);
  }
  for (; i < end; ++i) emit((row[i / 8] >> (i % 8)) & 1U);
  return out;
}

template <std::size_t... Extra>
constexpr auto run_writers(std::index_sequence<Extra...> /*lengths*/) {
  return std::array{&write_run<kShortest + Extra>...};
}

/// Moves bit i of `byte` to the lowest bit of byte i of the result.
std::uint64_t bits_to_bytes(std::uint64_t byte) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  return ((((byte * kOnes) & 0x8040201008040201) + 0x7f * kOnes) >> 7) & kOnes;
}

}  // namespace

LiteralText::LiteralText(std::span<const std::uint32_t> numbers) {
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const std::size_t before = negatives_.size();
    negatives_.append(1, '-').append(std::to_string(numbers[i])).append(1, ' ');
    const std::size_t length = negatives_.size() - before;
    if (runs_.empty() || runs_.back().length != length) runs_.push_back({0, length});
    runs_.back().end = i + 1;
  }
  negatives_.append(kTextSlack, ' ');
}

char* LiteralText::write(const std::uint8_t* row, char* out) const {
  static constexpr auto kWriters =
      run_writers(std::make_index_sequence<kLongest - kShortest + 1>{});
  const char* from = negatives_.data();
  std::size_t first = 0;
  for (const Run run : runs_) {
    out = kWriters[run.length - kShortest](row, first, run.end, from, out);
    from += (run.end - first) * run.length;
    first = run.end;
  }
  *out++ = '0';
  *out++ = '\n';
  return out;
}

char* write_digits(const std::uint8_t* row, std::size_t count, char separator, char* out) {
  constexpr std::uint64_t kEvenBytes = 0x0001000100010001;
  const std::uint64_t zeros = kEvenBytes * ('0' + (static_cast<std::uint64_t>(separator) << 8));
  for (std::size_t i = 0; i < count; i += 4) {
    const std::uint64_t nibble = (row[i / 8] >> (i % 8)) & 15U;
    const std::uint64_t text = zeros | ((nibble * 0x0000200040008001) & kEvenBytes);
    std::memcpy(out + 2 * i, &text, 8);
  }
  return out + 2 * count;
}

char* write_bytes(const std::uint8_t* row, std::size_t count, char* out) {
  static const auto spread = [] {
    std::array<std::uint64_t, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte)
      table[byte] = bits_to_bytes(static_cast<std::uint8_t>(byte));
    return table;
  }();
#pragma GCC unroll 4
  for (std::size_t byte = 0; byte < count / 8; ++byte)
    std::memcpy(out + 8 * byte, &spread[row[byte]], 8);
  for (std::size_t i = count / 8 * 8; i < count; ++i)
    out[i] = static_cast<char>((row[i / 8] >> (i % 8)) & 1);
  return out + count;
}

}  // namespace lovasz::kernels
