#pragma once

#include <gmpxx.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "model/lit.hpp"

namespace lovasz::model {

/// A value as files and callers write it. A Value is the index of a label in its domain.
using Label = std::int32_t;

constexpr std::size_t kMaxDomain = 65'536;

/// The values of a variable, and their weights. Variables share a Domain object where they can.
class Domain {
 public:
  /// `labels` must be increasing and not empty. Empty `weights` give every value the weight 1. If a
  /// weight is negative, the probabilities are meaningless.
  explicit Domain(std::vector<Label> labels, std::vector<mpq_class> weights = {});
  /// The domain 0 .. size - 1. Throws InputError unless `size` is from 1 to kMaxDomain.
  static std::shared_ptr<const Domain> range(std::int64_t size);
  static const Domain& boolean();

  [[nodiscard]] Value size() const { return static_cast<Value>(labels_.size()); }
  /// The number of bits needed to store a value.
  [[nodiscard]] std::uint32_t width() const { return width_; }
  [[nodiscard]] const std::vector<Label>& labels() const { return labels_; }
  [[nodiscard]] Label label(Value value) const { return labels_[static_cast<std::size_t>(value)]; }
  [[nodiscard]] std::optional<Value> find(std::int64_t label) const;

  /// Whether all values weigh the same.
  [[nodiscard]] bool uniform() const { return uniform_; }
  /// Whether all values weigh 1.
  [[nodiscard]] bool unweighted() const {
    return uniform_ && (weights_.empty() || weights_.front() == 1);
  }
  [[nodiscard]] mpq_class weight(Value value) const {
    return weights_.empty() ? mpq_class(1) : weights_[static_cast<std::size_t>(value)];
  }
  [[nodiscard]] bool has_negative_weight() const {
    return std::ranges::any_of(weights_, [](const mpq_class& one) { return one < 0; });
  }
  /// The greatest common divisor of the weights, or the one weight of a uniform domain.
  [[nodiscard]] mpq_class weight_unit() const;
  /// The weights as multiples of `unit`, which must divide them all.
  [[nodiscard]] std::vector<mpz_class> integer_weights(const mpq_class& unit) const;
  /// The values whose weight is positive.
  [[nodiscard]] std::vector<Value> positive_values() const;
  [[nodiscard]] const mpq_class& total() const { return total_; }
  [[nodiscard]] double probability(Value value) const {
    return probabilities_[static_cast<std::size_t>(value)];
  }
  /// The smallest nonzero probability of a value.
  [[nodiscard]] double least_probability() const { return least_; }
  /// The probability of drawing a value greater than `value`, in the units of to_threshold().
  [[nodiscard]] std::uint64_t tail(Value value) const {
    return tails_[static_cast<std::size_t>(value)];
  }
  /// Turns 64 uniform bits into a value.
  [[nodiscard]] Value draw(std::uint64_t bits) const;

 private:
  std::vector<Label> labels_;
  std::vector<mpq_class> weights_;
  mpq_class total_ = 0;
  std::vector<double> probabilities_;
  std::vector<std::uint64_t> tails_;
  double least_ = 1;
  std::uint32_t width_;
  bool uniform_;
};

using DomainPtr = std::shared_ptr<const Domain>;

}  // namespace lovasz::model
