#include "lemma/confidence.hpp"

#include <boost/math/special_functions/gamma.hpp>

namespace lovasz::lemma {

double rate_upper_bound(std::uint64_t events, std::uint64_t trials, double delta) {
  // The Poisson tail is the heavier one only well below the mean, hence the cap on delta.
  const double mean =
      boost::math::gamma_q_inv(static_cast<double>(events + 1), std::min(delta, 0.1));
  return mean / static_cast<double>(trials);
}

}  // namespace lovasz::lemma
