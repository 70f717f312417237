#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "exec/context.hpp"
#include "model/pinning.hpp"
#include "model/problem.hpp"

namespace lovasz::lemma {

/// Exact probabilities for a few constraints of any kind, by branching, splitting and a memo.
/// It costs next to nothing to set up, which the leaves of the recursive methods need.
/// Its long doubles round far below 2^-50. A result never depends on earlier calls.
class LocalCounter {
 public:
  using Constraints = std::vector<model::ConstraintId>;

  /// A component with more constraints than this is not worth trying to count.
  static constexpr std::size_t kMostConstraints = 512;

  /// `pins` is changed during a call, and restored.
  LocalCounter(const model::Problem& problem, model::Pinning& pins, exec::Meter& meter)
      : problem_(problem), pins_(pins), meter_(meter) {}

  /// For each value a: Pr[v = a and all `constraints` hold], given the pins.
  /// Nothing if that takes more than `budget` work.
  std::optional<std::vector<long double>> masses(const Constraints& constraints, model::Var v,
                                                 std::uint64_t budget);
  /// Pr[all `constraints` hold] given the pins, or nothing if that takes more than `budget` work.
  std::optional<long double> holds(const Constraints& constraints, std::uint64_t budget);

 private:
  /// Inclusion and exclusion takes this many clauses. Their terms then add up to 2^11 at most, in
  /// absolute value, which bounds the digits that are lost.
  static constexpr std::size_t kMostRareClauses = 16;
  /// Some of those, as a bit for each.
  using Subset = std::uint16_t;
  struct RareClauses {
    std::span<const model::ConstraintId> clauses;
    /// For each, at least those with which it shares an unset variable.
    std::array<Subset, kMostRareClauses> neighbours{};
  };

  long double all_hold(const Constraints& constraints);
  [[nodiscard]] bool are_few_rare_clauses(std::span<const model::ConstraintId> constraints) const;
  long double by_inclusion_exclusion(std::span<const model::ConstraintId> clauses);
  long double subset_holds(const RareClauses& rare, unsigned subset);
  long double connected_hold(const Constraints& constraints);
  long double mass_of_value(const Constraints& constraints, model::Var v, model::Value value);
  [[nodiscard]] model::Var branching_variable(const Constraints& constraints) const;
  bool spend(std::size_t work);

  const model::Problem& problem_;
  model::Pinning& pins_;
  exec::Meter& meter_;
  std::map<std::vector<std::int64_t>, long double> memo_;
  /// By a hash of a variable, the rare clauses that have it. It is 0 between calls.
  std::array<Subset, 4096> sharing_{};
  std::uint64_t budget_left_ = 0;
  std::size_t depth_ = 0;
};

/// Divides by the largest mass, since all may be too small for a double. Negative ones become 0.
std::vector<double> scaled_to_doubles(std::span<const long double> masses);

}  // namespace lovasz::lemma
