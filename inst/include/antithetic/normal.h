// The normal distribution one value at a time, accurate however far into the tail.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "coefficients.h"

namespace antithetic {

inline constexpr double sqrt_two_pi = 2.5066282746310005;
inline constexpr double sqrt_half = 0.7071067811865476;

template <std::size_t N>
double polynomial(const std::array<double, N>& c, double x) {
  double sum = c[N - 1];
  for (std::size_t i = N - 1; i-- > 0;) sum = sum * x + c[i];
  return sum;
}

inline double normal_cdf(double x) { return 0.5 * std::erfc(-x * sqrt_half); }

// Mills' ratio Phi(-t) / phi(t), for t >= 0.
inline double mills_ratio(double t) {
  if (t <= 40) {
    return sqrt_two_pi * polynomial(coefficients::tail_top, t) /
           polynomial(coefficients::tail_bottom, t);
  }
  constexpr std::array<double, 6> asymptotic = {1, -1, 3, -15, 105, -945};
  return polynomial(asymptotic, 1 / (t * t)) / t;
}

// -log P(Z > a + excess | Z > a), for a >= 0. Neither probability is formed, so none underflows.
inline double tail_exponent(double a, double excess) {
  return excess * (a + excess / 2) - std::log(mills_ratio(a + excess) / mills_ratio(a));
}

// The inverse of tail_exponent(). That function is convex and the first guess lies above the
// root, so Newton's steps descend to it.
inline double tail_excess(double a, double exponent) {
  if (exponent <= 0) return 0;
  double excess = 2 * exponent / (a + std::hypot(a, std::sqrt(2 * exponent)));
  for (int i = 0; i < 12; ++i) {
    const double step = (tail_exponent(a, excess) - exponent) * mills_ratio(a + excess);
    excess -= step;
    if (step <= 1e-9 * excess) break;
  }
  return std::fmax(excess, 0.0);
}

inline double normal_quantile(double p) {
  return p < 0.5 ? -tail_excess(0, -std::log(2 * p)) : tail_excess(0, -std::log(2 * (1 - p)));
}

// The z for which P(Z > z | Z > a) = u, where Z is standard normal.
inline double normal_above(double a, double u) {
  return a > 0 ? a + tail_excess(a, -std::log(u)) : -normal_quantile(u * normal_cdf(-a));
}

}  // namespace antithetic
