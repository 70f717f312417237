#include "model/rational.hpp"

#include <fmt/format.h>
#include <mpfr.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <string>

#include "model/number_memory.hpp"

namespace lovasz::model {
namespace {

// A few bytes of exponent must not become gigabytes of digits.
constexpr int kMaxExponent = 100'000;

bool all_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

/// Removes a leading sign, and tells whether it was a minus.
bool strip_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

std::optional<mpq_class> parse_decimal(std::string_view text) {
  const bool negative = strip_sign(text);
  long exponent = 0;
  if (const auto at = text.find_first_of("eE"); at != std::string_view::npos) {
    std::string_view tail = text.substr(at + 1);
    const bool down = strip_sign(tail);
    const auto parsed = std::from_chars(tail.data(), tail.data() + tail.size(), exponent);
    if (!all_digits(tail) || parsed.ec != std::errc{} || exponent > kMaxExponent) return {};
    if (down) exponent = -exponent;
    text = text.substr(0, at);
  }
  std::string digits(text);
  if (const auto point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<long>(digits.size() - point);
  }
  if (!all_digits(digits)) return {};
  constexpr std::size_t kDigitsPerLimb = 19;
  require_number_memory((digits.size() + static_cast<std::size_t>(std::labs(exponent))) /
                        kDigitsPerLimb);
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, static_cast<unsigned long>(std::labs(exponent)));
  mpq_class value(mpz_class(digits, 10));
  if (exponent < 0) {
    value /= scale;
  } else {
    value *= scale;
  }
  if (negative) value = -value;
  return value;
}

}  // namespace

std::optional<mpq_class> parse_rational(std::string_view text) {
  const auto slash = text.find('/');
  if (slash == std::string_view::npos) return parse_decimal(text);
  const auto numerator = parse_decimal(text.substr(0, slash));
  const auto denominator = parse_decimal(text.substr(slash + 1));
  if (!numerator || !denominator || *denominator == 0) return {};
  return mpq_class(*numerator / *denominator);
}

std::uint64_t to_threshold(const mpz_class& part, const mpz_class& whole) {
  if (part == whole) return ~std::uint64_t{0};
  const mpz_class scaled = (part << 64) / whole;
  return scaled.get_ui();
}

double to_double(const mpq_class& value) {
  MPFR_DECL_INIT(rounded, 53);
  mpfr_set_q(rounded, value.get_mpq_t(), MPFR_RNDN);
  return mpfr_get_d(rounded, MPFR_RNDN);
}

double log10_of(const mpq_class& value) {
  require_number_memory(limbs_of(value));
  MPFR_DECL_INIT(precise, 192);
  mpfr_set_q(precise, value.get_mpq_t(), MPFR_RNDN);
  mpfr_abs(precise, precise, MPFR_RNDN);
  mpfr_log10(precise, precise, MPFR_RNDN);
  return mpfr_get_d(precise, MPFR_RNDN);
}

std::string to_text(const mpq_class& value) {
  require_number_memory(limbs_of(value));
  return value.get_str();
}

std::string to_decimal(const mpq_class& value) {
  constexpr std::size_t kDigits = 15;
  constexpr mp_bitcnt_t kBits = 128;
  if (value == 0) return "0";
  mp_exp_t exponent = 0;
  const std::string digits = mpf_class(abs(value), kBits).get_str(exponent, 10, kDigits);
  return fmt::format("{}{}.{:0<1}e{}", value < 0 ? "-" : "", digits.front(), digits.substr(1),
                     exponent - 1);
}

mpq_class power(const mpq_class& base, std::uint32_t exponent) {
  const std::size_t bits =
      mpz_sizeinbase(base.get_num_mpz_t(), 2) + mpz_sizeinbase(base.get_den_mpz_t(), 2) - 2;
  require_number_memory(bits * exponent / GMP_NUMB_BITS);
  mpq_class result;
  mpz_pow_ui(result.get_num_mpz_t(), base.get_num_mpz_t(), exponent);
  mpz_pow_ui(result.get_den_mpz_t(), base.get_den_mpz_t(), exponent);
  return result;
}

mpq_class product(std::vector<mpq_class> factors) {
  if (factors.empty()) return 1;
  for (std::size_t step = 1; step < factors.size(); step *= 2) {
    for (std::size_t i = 0; i + step < factors.size(); i += 2 * step) {
      multiply(factors[i], factors[i + step]);
      factors[i + step] = 0;
    }
  }
  return std::move(factors.front());
}

}  // namespace lovasz::model
