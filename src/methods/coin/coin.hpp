#pragma once

#include "methods/common/attempt.hpp"

namespace lovasz::methods {

/// A switch for a step of the method. Tests turn it off, to show that they detect the error.
struct CoinSteps {
  /// Whether a flip takes more coins than one, as the later terms of the logarithm's series ask.
  bool series = true;
};

Estimator coin(const lemma::CertifiedProblemPtr& certified, const exec::Context& context,
               CoinSteps steps = {});

}  // namespace lovasz::methods
