// A coordinate theta for an sd that may be near 0.
//
// Data see the square of an sd only beside a `noise` variance, and tell log(1 + sd^2 / noise) to
// within about `resolution`. So the density of the sd levels off at 0. Its logarithm then has a
// long tail on one side and a wall on the other: steps must be short for the wall, and paths long
// for the tail. Here instead
//
//   log(1 + sd^2 / noise) = resolution exp(-m^2 / 2) / m,   where 1 / m - m = theta and m > 0.
//
// That is close to resolution * theta on the right, and falls like a normal density on the left.
// So theta is close to normal whether the sd is large or near 0. With no noise, sd = exp(theta).
#pragma once

#include <cmath>

namespace antithetic {

struct ScaleMap {
  double noise, resolution;

  // The Jacobian is sd * log_sd_slope. Both slopes are by theta.
  struct Value {
    double sd, log_sd_slope, log_jacobian_slope;
  };

  Value at(double theta) const {
    if (noise == 0) return {std::exp(theta), 1, 1};
    const double larger = (std::sqrt(theta * theta + 4) + std::abs(theta)) / 2;
    const double m = theta > 0 ? 1 / larger : larger, rise = resolution * std::exp(-m * m / 2);
    const double excess = std::expm1(rise / m), slope = rise * (1 + excess) / (2 * excess);
    return {std::sqrt(noise * excess), slope, m * m * m / (1 + m * m) + rise - slope};
  }

  // The inverse, by Newton's method in log m. The equation is convex and the start lies above its
  // root, so no step overshoots.
  double theta(double sd) const {
    if (noise == 0) return std::log(sd);
    const double target = std::log(resolution / std::log1p(sd * sd / noise));
    double log_m = target < 0.5 ? target : std::log(2 * target) / 2;
    for (int step = 0; step < 6; ++step) {
      const double square = std::exp(2 * log_m);
      log_m -= (square / 2 + log_m - target) / (square + 1);
    }
    return -2 * std::sinh(log_m);
  }
};

}  // namespace antithetic
