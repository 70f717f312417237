#pragma once

// General constraint problems with a brute force of their own.

#include <functional>
#include <string>
#include <vector>

#include "tests/support/statistics.hpp"

namespace lovasz::testing {

using Labels = std::vector<std::int32_t>;

class Csp {
 public:
  enum Kind : std::uint8_t {
    kForbidden,
    kAllowed,
    kNotAllEqual,
    kAtMostSame,
    kAllDifferent,
    kLinear,
    kAtLeast,
    kBlackBox,
    kKinds
  };

  /// Weights are whole numbers; none means unweighted.
  explicit Csp(std::vector<Labels> domains, std::vector<std::vector<int>> weights = {});
  static Csp random(exec::Random& random, int variables);

  /// A random constraint of this kind. With `loose`, it is seldom violated.
  void add(exec::Random& random, Kind kind, Formula::Scope scope, bool loose = false);
  void add_random(exec::Random& random, Kind kind, int width);
  void add_box(const Formula::Scope& scope, const BlackBox& box);

  [[nodiscard]] const Formula& formula() const { return formula_; }
  [[nodiscard]] const std::vector<Labels>& domains() const { return domains_; }
  /// Four bits for each variable: its value's position in its domain.
  [[nodiscard]] std::uint64_t pattern(std::span<const std::int32_t> labels) const;
  [[nodiscard]] Weights solutions(const std::vector<Assumption>& assumptions = {},
                                  bool violating = false) const;
  [[nodiscard]] Histogram drawn(Sampler& sampler, std::uint64_t count) const;

 private:
  void add_table(exec::Random& random, const Formula::Scope& scope, bool allowed, bool loose);
  void add_linear(exec::Random& random, const Formula::Scope& scope, bool loose);
  void require(const Formula::Scope& scope, const std::function<bool(const Labels&)>& test);

  std::vector<Labels> domains_;
  std::vector<std::vector<int>> weights_;
  Formula formula_;
  std::vector<std::function<bool(const Labels&)>> tests_;
};

}  // namespace lovasz::testing
