#pragma once

#include "model/relation.hpp"

namespace lovasz::model {

/// A table of finite numbers that are not negative, in which the last position changes fastest. It
/// multiplies the weight of an assignment by its entry. As a relation, it forbids the zeros.
class Factor final : public Relation {
 public:
  /// The most entries of one table.
  static constexpr std::size_t kMostEntries = std::size_t{1} << 28;

  Factor(std::vector<Value> sizes, std::vector<double> entries)
      : sizes_(std::move(sizes)), entries_(std::move(entries)) {}

  [[nodiscard]] const std::vector<Value>& sizes() const { return sizes_; }
  [[nodiscard]] const std::vector<double>& entries() const { return entries_; }
  [[nodiscard]] double at(Tuple full) const;
  /// Visits disjoint partial tuples that cover the table, each with the entry that all its
  /// completions share.
  void for_each_case(const std::function<void(Tuple, double)>& visit) const;

  Verdict step(State& state, std::size_t position, std::size_t size, Value value) const override;
  [[nodiscard]] bool violated(Tuple full) const override { return at(full) == 0; }
  /// Only if every completion has the entry 1, since a satisfied constraint is left out.
  [[nodiscard]] bool satisfied(Tuple tuple, Domains domains) const override;
  [[nodiscard]] double probability_work(Tuple tuple, Domains domains) const override;
  bool nogoods(Tuple tuple, Domains domains, const std::function<void(Tuple)>& emit) const override;
  [[nodiscard]] RelationPtr restricted(Tuple tuple) const override;
  [[nodiscard]] const Factor* as_factor() const override { return this; }

 private:
  /// Whether test(entry) holds for every completion. They are tried in the table's order.
  template <class Test>
  bool all_completions(Tuple tuple, std::size_t position, std::size_t row, const Test& test) const;

  std::vector<Value> sizes_;
  std::vector<double> entries_;
};

}  // namespace lovasz::model
