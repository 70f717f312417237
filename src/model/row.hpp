#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "model/lit.hpp"
#include "model/measure.hpp"

namespace lovasz::model {

/// A view of one packed sample. Each variable is a field just wide enough for its domain.
struct Row {
  std::uint8_t* bytes = nullptr;
  /// The first bit of each variable's field; null if that is the variable's own number.
  const std::uint32_t* positions = nullptr;

  static std::uint32_t field_width(const Measure& measure, Var v) {
    return std::bit_width(static_cast<std::uint32_t>(measure.domain(v) - 1));
  }

  [[nodiscard]] std::uint32_t position(Var v) const {
    return positions == nullptr ? v : positions[v];
  }
  [[nodiscard]] std::uint32_t bit(std::uint32_t at) const {
    return static_cast<std::uint32_t>(bytes[at / 8] >> (at % 8)) & 1U;
  }
  [[nodiscard]] bool holds(Lit lit) const {
    return ((bit(position(lit.var())) ^ lit.code) & 1) != 0;
  }

  [[nodiscard]] bool violates(std::span<const Lit> clause) const {
    // A branch on each literal would be mispredicted half the time.
    constexpr std::size_t kHead = 6;
    if (clause.size() >= kHead) {
      std::uint32_t any = 0;
      for (const Lit lit : clause.first<kHead>()) {
        const std::uint32_t at = position(lit.var());
        any |= static_cast<std::uint32_t>(bytes[at / 8] >> (at % 8)) ^ lit.code;
      }
      if ((any & 1) != 0) return false;
      clause = clause.subspan(kHead);
    }
    return std::ranges::none_of(clause, [&](Lit lit) { return holds(lit); });
  }

  [[nodiscard]] Value get(const Measure& measure, Var v) const {
    if (measure.plain(v)) return static_cast<Value>(bit(position(v)));
    std::uint32_t value = 0;
    for (std::uint32_t i = 0; i < field_width(measure, v); ++i) value |= bit(position(v) + i) << i;
    return static_cast<Value>(value);
  }
  void set(const Measure& measure, Var v, Value value) const {
    for (std::uint32_t i = 0; i < field_width(measure, v); ++i) {
      const std::uint32_t at = position(v) + i;
      const std::uint32_t differs = bit(at) ^ ((static_cast<std::uint32_t>(value) >> i) & 1U);
      bytes[at / 8] ^= static_cast<std::uint8_t>(differs << (at % 8));
    }
  }
};

}  // namespace lovasz::model
