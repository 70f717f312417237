#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lovasz::model {

/// Reads a decimal, scientific or fractional number exactly.
std::optional<mpq_class> parse_rational(std::string_view text);

/// part / whole as a multiple of 2^-64, rounded down. All ones stands for certainty.
std::uint64_t to_threshold(const mpz_class& part, const mpz_class& whole);

/// The nearest double.
double to_double(const mpq_class& value);

/// The logarithm of the absolute value, which may lie far outside a double's range. 0 gives -inf.
double log10_of(const mpq_class& value);

/// Formats a number as in "70" or "4/5".
std::string to_text(const mpq_class& value);

/// Formats a number of any size with 15 significant digits, as in "1.25e-2000".
std::string to_decimal(const mpq_class& value);

mpq_class power(const mpq_class& base, std::uint32_t exponent);

/// Multiplies in a balanced tree, which keeps a million factors from taking quadratic time.
mpq_class product(std::vector<mpq_class> factors);

}  // namespace lovasz::model
