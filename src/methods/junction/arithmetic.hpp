// The three kinds of number in which a tree is evaluated.
#pragma once

#include <cmath>

#include "circuit/value_weights.hpp"
#include "kernels/products.hpp"

namespace lovasz::methods::junction {

using circuit::to_rational;
using circuit::to_scaled;
using kernels::ScaledDouble;

/// Doubles, with a power of two for each table.
struct Doubles {
  using Number = double;

  static double add(double a, double b) { return a + b; }
  static void sum_products(const kernels::Products<double>& products, double* out) {
    kernels::sum_products(products, out);
  }
};

/// An exponent for each entry, for tables whose entries differ by more than doubles can.
struct ScaledDoubles {
  using Number = ScaledDouble;
  static constexpr double kSlowdown = 5;

  static Number add(Number a, Number b) { return a + b; }
  static void sum_products(const kernels::Products<Number>& products, Number* out) {
    for (std::size_t term = 0; term < products.terms; ++term) {
      const Number* const b = products.b[term];
      for (std::size_t i = 0; i < products.length; ++i) {
        const Number product = products.a[term][i] * b[products.b_is_constant ? 0 : i];
        out[i] = term == 0 && !products.adds ? product : out[i] + product;
      }
    }
  }
};

inline double ratio(double part, double whole) {
  return part / whole;
}
inline double ratio(ScaledDouble part, ScaledDouble whole) {
  return (part / whole).to_double();
}

/// Whole numbers modulo a prime. Each variable's weights count in their common unit.
struct Residues {
  using Number = double;

  [[nodiscard]] double add(double a, double b) const {
    const double sum = a + b;
    return sum - std::copysign(prime, sum);
  }
  void sum_products(const kernels::Products<double>& products, double* out) const {
    kernels::sum_products(products, prime, out);
  }

  double prime = 0;
};

}  // namespace lovasz::methods::junction
