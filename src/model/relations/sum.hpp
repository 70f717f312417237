#pragma once

#include "model/relation.hpp"

namespace lovasz::model {

/// A sum of one term for each position lies inside, or outside, a range. It serves linear
/// constraints, counting constraints, and at least B of some literals.
class Sum final : public Relation {
 public:
  /// What each value adds.
  using Terms = std::vector<std::int64_t>;

  /// No sum can pass this in size.
  static constexpr std::int64_t kLargest = std::int64_t{1} << 61;

  /// Throws InputError if a sum could pass kLargest.
  Sum(std::vector<Terms> terms, std::int64_t least, std::int64_t most, bool inside);

  [[nodiscard]] const std::vector<Terms>& terms() const { return terms_; }
  /// The bound, if it only asks that the sum be that or more.
  [[nodiscard]] std::optional<std::int64_t> at_least() const;

  Verdict step(State& state, std::size_t position, std::size_t size, Value value) const override;
  [[nodiscard]] bool violated(Tuple full) const override;
  [[nodiscard]] bool satisfied(Tuple tuple, Domains domains) const override;
  [[nodiscard]] double violation_probability(Tuple tuple, Domains domains) const override;

 private:
  struct Range {
    std::int64_t low = 0;
    std::int64_t high = 0;
  };

  [[nodiscard]] Verdict judge(Range sums) const;
  [[nodiscard]] Range reach(Tuple tuple) const;

  std::vector<Terms> terms_;
  Range wanted_;
  bool inside_;
  /// What the positions from i on can add.
  std::vector<Range> rest_;
};

}  // namespace lovasz::model
