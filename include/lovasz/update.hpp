#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "lovasz/formula.hpp"
#include "lovasz/options.hpp"
#include "lovasz/sampler.hpp"

namespace lovasz {

/// Turns samples of a formula into samples of that formula with more constraints, by changing a
/// few variables. The method is "repair", which "auto" means too, or "lp".
/// One thread at a time may use it.
class Updater {
 public:
  /// `after` is a copy of `before` to which constraints were added. Throws InputError if it is
  /// not, and otherwise Unsatisfiable or OutOfReach.
  Updater(const Formula& before, const Formula& after, const Options& options = {});
  Updater(Updater&&) noexcept;
  Updater& operator=(Updater&&) noexcept;
  ~Updater();

  /// `sample` has the value of every variable, and was drawn from `before` under the options'
  /// assumptions. The result depends on it, the seed and the number of earlier calls.
  /// If this throws, the sample is as it was.
  void update(std::span<std::int32_t> sample);

  /// `tv_bound` is what an update adds to the distance that the sample had.
  [[nodiscard]] SampleReport report() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace lovasz
