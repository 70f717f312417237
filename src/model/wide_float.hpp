#pragma once

#include <gmpxx.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace lovasz::model {

/// A number that is not negative, with a double's precision and a 64-bit exponent. A product of
/// many probabilities would underflow a double, and lose precision as a logarithm.
class WideFloat {
 public:
  WideFloat() = default;
  explicit WideFloat(double value, std::int64_t exponent = 0) {
    int own = 0;
    mantissa_ = std::frexp(value, &own);
    if (value != 0) exponent_ = exponent + own;
  }
  static WideFloat of(const mpz_class& value) {
    long exponent = 0;  // NOLINT(google-runtime-int): GMP's type
    const double mantissa = mpz_get_d_2exp(&exponent, value.get_mpz_t());
    return WideFloat(mantissa, exponent);
  }
  static WideFloat of(const mpq_class& value) { return of(value.get_num()) / of(value.get_den()); }

  [[nodiscard]] bool is_zero() const { return mantissa_ == 0; }
  /// A number that is not 0 lies under 2^exponent(), and is at least half of that.
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }
  [[nodiscard]] double to_double() const {
    constexpr std::int64_t kBeyondDoubles = 2000;
    return std::ldexp(mantissa_,
                      static_cast<int>(std::clamp(exponent_, -kBeyondDoubles, kBeyondDoubles)));
  }
  [[nodiscard]] mpq_class to_rational() const {
    if (is_zero()) return 0;
    const mpq_class mantissa(mantissa_);
    const auto shift = static_cast<mp_bitcnt_t>(std::abs(exponent_));
    return exponent_ < 0 ? mpq_class(mantissa >> shift) : mpq_class(mantissa << shift);
  }
  [[nodiscard]] double log10() const {
    constexpr double kLog10Of2 = 0.30102999566398120;
    return std::log10(2 * mantissa_) + static_cast<double>(exponent_ - 1) * kLog10Of2;
  }

  friend WideFloat operator*(WideFloat a, WideFloat b) {
    return normalised(a.mantissa_ * b.mantissa_, a.exponent_ + b.exponent_);
  }
  friend WideFloat operator/(WideFloat a, WideFloat b) {
    return WideFloat(a.mantissa_ / b.mantissa_, a.exponent_ - b.exponent_);
  }
  friend WideFloat operator+(WideFloat a, WideFloat b) {
    const std::int64_t exponent = std::max(a.exponent_, b.exponent_);
    return normalised(a.scaled(exponent) + b.scaled(exponent), exponent);
  }
  friend bool operator<(WideFloat a, WideFloat b) {
    return a.exponent_ != b.exponent_ ? a.exponent_ < b.exponent_ : a.mantissa_ < b.mantissa_;
  }

 private:
  static constexpr int kMantissaBits = 52;
  /// The exponent field of a double from 1/2 to 1.
  static constexpr std::int64_t kFieldOfHalf = 1022;

  /// As the constructor, for 0 or a normal double, and several times as fast.
  static WideFloat normalised(double value, std::int64_t exponent) {
    const auto bits = std::bit_cast<std::int64_t>(value);
    const std::int64_t own = (bits >> kMantissaBits) - kFieldOfHalf;
    WideFloat result;
    if (value == 0) return result;
    result.mantissa_ = std::bit_cast<double>(bits - own * (std::int64_t{1} << kMantissaBits));
    result.exponent_ = exponent + own;
    return result;
  }
  /// The number divided by 2^exponent, which is at least its own. What is far too small to change a
  /// sum may come out larger than it is.
  [[nodiscard]] double scaled(std::int64_t exponent) const {
    constexpr std::int64_t kNegligible = -200;
    const std::int64_t field = std::max(exponent_ - exponent, kNegligible) + kFieldOfHalf + 1;
    return mantissa_ * std::bit_cast<double>(field << kMantissaBits);
  }

  std::int64_t exponent_ = -(std::int64_t{1} << 61);
  double mantissa_ = 0;
};

}  // namespace lovasz::model
