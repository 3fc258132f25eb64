// A chain on the circle with a uniform stationary law. Coupled copies never forget their start.
#pragma once

#include <cmath>
#include <cstddef>

namespace antithetic {

struct Circle {
  static std::size_t n_state() { return 1; }
  static std::size_t n_unif() { return 1; }

  // Craiu and Meng (2005), eq. 3.4: reflect about the direction pi u.
  static void update(double* theta, const double* u) {
    constexpr double pi = 3.141592653589793;
    const double angle = pi - theta[0] + 2 * pi * u[0];
    theta[0] = angle - 2 * pi * std::floor(angle / (2 * pi));
  }
};

}  // namespace antithetic
