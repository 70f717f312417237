#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "lovasz/formula.hpp"
#include "lovasz/options.hpp"
#include "lovasz/sampler.hpp"

namespace lovasz {

struct Count {
  /// Zero weights can make a satisfiable formula count to 0.
  bool satisfiable = false;
  /// "mc", "wmc", "pmc" or "pwmc": weighted and projected, as the counting competition has it.
  std::string type;
  std::string guarantee;
  std::vector<std::string> methods;
  /// The exact value in lowest terms: "70" or "4/5".
  std::string value;
  /// Minus infinity for a count of 0.
  double log10 = 0;
  double log10_lower = 0;
  double log10_upper = 0;
};

/// One variable's distribution. Each array follows Formula::values(): for a Boolean, false and
/// true.
struct Marginal {
  std::uint32_t variable = 0;
  std::vector<double> probabilities;
  std::vector<double> lower;
  std::vector<double> upper;
  /// The exact probabilities in lowest terms.
  std::vector<std::string> fractions;
};

struct Marginals {
  std::string guarantee;
  std::vector<std::string> methods;
  std::vector<Marginal> marginals;
};

/// The number, or total weight, of the solutions. Throws OutOfReach.
Count count(const Formula& formula, const Options& options = {});

/// The distributions of `variables`, or of all shown variables if there is none.
/// Throws Unsatisfiable or OutOfReach.
Marginals marginals(const Formula& formula, const Options& options = {},
                    const std::vector<std::uint32_t>& variables = {});

/// A formula compiled once, to answer under ever new assumptions in time linear in its circuit.
/// They add to those of the options, and under a projection may name shown variables only.
class Compiled {
 public:
  /// Throws OutOfReach. An unsatisfiable formula compiles, and counts to 0.
  explicit Compiled(const Formula& formula, const Options& options = {});

  [[nodiscard]] Count count(const std::vector<Assumption>& assumptions = {}) const;
  [[nodiscard]] Marginals marginals(const std::vector<Assumption>& assumptions = {},
                                    const std::vector<std::uint32_t>& variables = {}) const;
  [[nodiscard]] Sampler sampler(const std::vector<Assumption>& assumptions = {}) const;

 private:
  struct Impl;
  std::shared_ptr<const Impl> impl_;
};

}  // namespace lovasz
