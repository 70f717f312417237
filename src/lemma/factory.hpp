#pragma once

// The Bernoulli factories of Appendix A of He, Wang and Yin, "Sampling Lovász Local Lemma for
// General Constraint Satisfaction Solutions in Near-Linear Time".

#include <cstddef>
#include <functional>

#include "exec/random.hpp"

namespace lovasz::lemma {

/// Each call is an independent flip with one unknown probability.
using Coin = std::function<bool()>;

/// LinearBF (Algorithm 6, due to Huber): a flip with probability factor * Pr[coin].
/// That must be at most 1 - slack, with factor > 1 and slack > 0.
bool linear_factory(const Coin& coin, double factor, double slack, exec::Random& random);

/// SubtractBF: a flip with probability Pr[coin] - amount, which must be at least slack > 0.
bool subtract_factory(const Coin& coin, double amount, double slack, exec::Random& random);

/// BernoulliRace: an index below `count`, with probability proportional to Pr[coins(index)].
std::size_t bernoulli_race(const std::function<bool(std::size_t)>& coins, std::size_t count,
                           exec::Random& random);

}  // namespace lovasz::lemma
