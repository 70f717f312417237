#include "cli/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <optional>

#include "lovasz/error.hpp"
#include "lovasz/suggestion.hpp"

namespace lovasz::cli {
namespace {

constexpr std::array<std::pair<std::string_view, SampleFormat>, 5> kSampleFormats{{
    {"lits", SampleFormat::kLits},
    {"values", SampleFormat::kValues},
    {"csv", SampleFormat::kCsv},
    {"packed", SampleFormat::kPacked},
    {"npy", SampleFormat::kNpy},
}};

template <class Number>
bool parse(std::string_view text, Number& out) {
  if (text.starts_with('+')) text.remove_prefix(1);
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, out);
  return error == std::errc{} && stop == end;
}

std::optional<std::uint64_t> parse_whole(std::string_view text) {
  if (std::uint64_t whole = 0; parse(text, whole)) return whole;
  if (double real = 0; parse(text, real) && real >= 0 && real < 0x1p53 && real == std::floor(real))
    return static_cast<std::uint64_t>(real);
  return {};
}

[[noreturn]] void refuse(std::string_view option, std::string_view expected,
                         std::string_view text) {
  throw InputError(fmt::format("{} expects {}, not '{}'", option, expected, text));
}

}  // namespace

std::uint64_t to_whole(std::string_view option, std::string_view text, std::uint64_t most) {
  const auto whole = parse_whole(text);
  if (!whole || *whole > most)
    refuse(option, fmt::format("a whole number from 0 to {}", most), text);
  return *whole;
}

std::uint32_t to_small_whole(std::string_view option, std::string_view text) {
  return static_cast<std::uint32_t>(
      to_whole(option, text, std::numeric_limits<std::int32_t>::max()));
}

std::uint32_t to_count(std::string_view option, std::string_view text) {
  const std::uint32_t count = to_small_whole(option, text);
  if (count == 0) refuse(option, "1 or more", text);
  return count;
}

double to_real(std::string_view option, const std::string& text) {
  char* end = nullptr;
  const double real = std::strtod(text.c_str(), &end);
  if (end != text.c_str() + text.size()) refuse(option, "a number", text);
  return real;
}

double to_positive(std::string_view option, std::string_view text) {
  double real = 0;
  if (!parse(text, real) || !std::isfinite(real) || real <= 0)
    refuse(option, "a positive number", text);
  return real;
}

std::uint64_t to_bytes(std::string_view option, std::string_view text) {
  std::string rest(text);
  std::ranges::transform(rest, rest.begin(), [](unsigned char c) { return std::toupper(c); });
  if (rest.ends_with('B')) rest.resize(rest.size() - (rest.ends_with("IB") ? 2 : 1));
  const std::size_t unit =
      rest.empty() ? std::string::npos : std::string_view("KMGT").find(rest.back());
  if (unit != std::string::npos) rest.pop_back();
  double bytes = 0;
  if (!parse(rest, bytes)) bytes = 0;
  if (unit != std::string::npos) bytes = std::ldexp(bytes, 10 * static_cast<int>(unit + 1));
  if (!std::isfinite(bytes) || bytes < 1 || bytes > 0x1p62)
    refuse(option, "a size such as 500M or 4G", text);
  return static_cast<std::uint64_t>(bytes);
}

std::size_t to_choice(std::string_view what, std::string_view text,
                      const std::vector<std::string_view>& choices) {
  const auto found = std::ranges::find(choices, text);
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  throw InputError(fmt::format("unknown {} '{}'{}; choose {}", what, text,
                               did_you_mean(text, choices), alternatives(choices)));
}

std::string alternatives(const std::vector<std::string_view>& words) {
  if (words.size() == 1) return std::string(words.front());
  return fmt::format("{} or {}", fmt::join(words.begin(), words.end() - 1, ", "), words.back());
}

std::vector<std::string_view> format_names() {
  std::vector<std::string_view> names;
  for (const auto& [name, format] : kSampleFormats) names.push_back(name);
  return names;
}

std::vector<std::string_view> result_format_names() {
  return {"text", "csv", "npy", "uai"};
}

SampleFormat to_format(std::string_view text) {
  return kSampleFormats.at(to_choice("format", text, format_names())).second;
}

std::string with_plain_numbers(const std::string& list) {
  std::vector<std::uint64_t> numbers;
  for (const std::string& piece : to_list({list})) {
    const auto whole = parse_whole(piece);
    if (!whole) return list;
    numbers.push_back(*whole);
  }
  return fmt::format("{}", fmt::join(numbers, ","));
}

std::vector<std::string> to_list(const std::vector<std::string>& texts) {
  std::vector<std::string> pieces;
  for (std::string_view text : texts) {
    while (!text.empty()) {
      const std::size_t end = std::min(text.find_first_of(", ()"), text.size());
      if (end != 0) pieces.emplace_back(text.substr(0, end));
      text.remove_prefix(std::min(end + 1, text.size()));
    }
  }
  return pieces;
}

}  // namespace lovasz::cli
