// A slice sampler for the density proportional to x^2 exp(-e^x), x > 0.
#pragma once

#include <cmath>
#include <cstddef>

namespace antithetic {

struct Slice {
  static std::size_t n_state() { return 1; }
  static std::size_t n_unif() { return 2; }

  // Craiu and Meng (2005), eq. 2.8
  static void update(double* x, const double* u) {
    x[0] = std::cbrt(u[0]) * std::log(std::exp(x[0]) - std::log1p(-u[1]));
  }
};

}  // namespace antithetic
