#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <vector>

#include "model/lit.hpp"

namespace lovasz::model {

/// The product measure: each variable's domain and the weights of its values.
/// A variable is Boolean with weights 1 and 1, and takes no memory, until it is given others.
class Measure {
 public:
  /// The domain becomes 0 .. weights.size() - 1. No weight is negative.
  void set(Var v, std::vector<mpq_class> weights);
  /// Gives `v` the domain and weights that `source` has in `other`.
  void copy(Var v, const Measure& other, Var source);

  /// Whether every variable, or just `v`, still has the default.
  [[nodiscard]] bool plain() const { return entries_.empty(); }
  [[nodiscard]] bool plain(Var v) const { return v >= index_.size() || index_[v] == 0; }
  [[nodiscard]] Value max_domain() const { return max_domain_; }
  [[nodiscard]] Value domain(Var v) const {
    return plain(v) ? 2 : static_cast<Value>(entry(v).weights.size());
  }
  [[nodiscard]] mpq_class weight(Var v, Value value) const;
  [[nodiscard]] double probability(Var v, Value value) const {
    return plain(v) ? 0.5 : entry(v).probabilities[static_cast<std::size_t>(value)];
  }
  /// The probability that a Boolean variable is true, as to_threshold() gives it.
  [[nodiscard]] std::uint64_t threshold(Var v) const;
  /// Turns 64 uniform bits into a value.
  [[nodiscard]] Value draw(Var v, std::uint64_t bits) const {
    return plain(v) ? static_cast<Value>(bits >> 63) : draw_weighted(v, bits);
  }

 private:
  struct Entry {
    std::vector<mpq_class> weights;
    std::vector<double> probabilities;
    /// The probability of a value above i, as a threshold.
    std::vector<std::uint64_t> tails;
  };

  [[nodiscard]] const Entry& entry(Var v) const { return entries_[index_[v] - 1]; }
  [[nodiscard]] Value draw_weighted(Var v, std::uint64_t bits) const;
  void store(Var v, Entry made);

  std::vector<std::uint32_t> index_;
  std::vector<Entry> entries_;
  Value max_domain_ = 2;
};

}  // namespace lovasz::model
