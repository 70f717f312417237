// Samples a long strip of four letters in which no window of ten is a palindrome. The library sees
// the constraint only as a function.

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <vector>

#include "lovasz/lovasz.hpp"

namespace {

constexpr std::uint32_t kLength = 200;
constexpr std::uint32_t kWindow = 10;

/// Right for partial windows too: one mismatched pair settles it.
bool no_palindrome(std::span<const std::int32_t> letters) {
  const auto might_match = [](std::int32_t a, std::int32_t b) {
    return a == b || a == lovasz::BlackBox::kUnassigned || b == lovasz::BlackBox::kUnassigned;
  };
  return !std::equal(letters.begin(), letters.end(), letters.rbegin(), might_match);
}

}  // namespace

int main() {
  try {
    lovasz::Formula formula(kLength);
    for (std::uint32_t v = 1; v <= kLength; ++v) formula.set_domain_size(v, 4);
    for (std::uint32_t first = 1; first + kWindow <= kLength + 1; first += kWindow / 2) {
      lovasz::Formula::Scope window;
      for (std::uint32_t i = 0; i < kWindow; ++i) window.push_back(first + i);
      // Only the first of the three is needed; the others make it faster.
      formula.add_black_box(window, {no_palindrome, no_palindrome, 1.0 / 1024});
    }

    lovasz::Options options;
    options.method = "recursive";
    options.epsilon = 0.001;
    options.seed = 1;
    lovasz::Sampler sampler(formula, options);
    std::vector<std::int32_t> letters(kLength);
    sampler.draw(1, letters);
    for (const std::int32_t letter : letters) std::cout << "ACGT"[letter];
    std::cout << '\n' << sampler.report().guarantee << " by " << sampler.report().tv_bound << '\n';
  } catch (const lovasz::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
