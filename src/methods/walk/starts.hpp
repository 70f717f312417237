#pragma once

#include <vector>

#include "cnf/sat.hpp"
#include "cnf/support.hpp"
#include "exec/random.hpp"
#include "kernels/lanes.hpp"

namespace lovasz::methods {

/// Finds solutions with random phases. Each depends on those before it.
class RandomStarts {
 public:
  /// `bias` has the probability of the phase true for each variable of `formula`.
  RandomStarts(const cnf::SupportedFormula& formula, const std::vector<kernels::Threshold>& bias,
               exec::Meter& meter);

  /// Writes a solution into `lanes` of the encoding's columns, but for the variables that are free
  /// or gone.
  exec::Resumable<> draw(exec::Random& random, kernels::Mask lanes, kernels::Columns columns);

 private:
  const cnf::SupportedFormula& formula_;
  const std::vector<kernels::Threshold>& bias_;
  exec::Meter& meter_;
  cnf::Sat sat_;
};

}  // namespace lovasz::methods
