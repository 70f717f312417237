#pragma once

// Sums of products of runs of numbers. Each result is added up in the order of its terms, so it
// does not depend on the vector width.

#include <array>
#include <cstddef>

namespace lovasz::kernels {

/// out[i] is the sum over the terms of a[term][i] * b[term][i].
template <class Number>
struct Products {
  static constexpr std::size_t kMostTerms = 16;

  std::array<const Number*, kMostTerms> a;
  std::array<const Number*, kMostTerms> b;
  std::size_t terms = 0;
  std::size_t length = 0;
  /// Whether b[term][0] stands for every b[term][i].
  bool b_is_constant = false;
  /// Whether the sum starts from out[i].
  bool adds = false;
};

void sum_products(const Products<double>& products, double* out);

constexpr int kModulusBits = 48;
/// The same for whole numbers, modulo one under 2^kModulusBits. Residues may be negative, and are
/// at most the modulus in size.
void sum_products(const Products<double>& products, double modulus, double* out);

}  // namespace lovasz::kernels
