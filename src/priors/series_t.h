// The stand-in for Student's t that rstanarm gives to slopes: the law of f(z) for a standard normal
// z, where f is the series for the t quantile (Abramowitz and Stegun 1964, 26.7.5).
#pragma once

#include <array>
#include <cmath>

#include "law.h"

namespace antithetic::priors {

// f(z) = c[0] z + c[1] z^3 + ... + c[4] z^9, and its first two derivatives.
struct OddSeries {
  double value = 0, first = 0, second = 0;

  OddSeries(const std::array<double, 5>& c, double z) {
    for (int power = 9; power >= 0; --power) {
      second = second * z + 2 * first;
      first = first * z + value;
      value = value * z + (power % 2 == 1 ? c[power / 2] : 0);
    }
  }
};

// For df >= 1. Every coefficient is then positive.
inline LogDensity series_t(double x, const Arguments& arguments) {
  const auto [df, location, scale] = arguments;
  const double a = 1 / (4 * df), b = 1 / (96 * df * df), c = b / (4 * df), d = c / (240 * df);
  const std::array<double, 5> series = {1 + a + 3 * b - 15 * c - 945 * d,
                                        a + 16 * b + 17 * c - 1920 * d, 5 * b + 19 * c + 1482 * d,
                                        3 * c + 776 * d, 79 * d};
  // f is convex above 0, so Newton's method falls steadily from a start above the root.
  const double size = std::abs(x - location) / scale;
  double z = std::fmin(size / series[0], std::pow(size / series[4], 1.0 / 9));
  OddSeries f(series, z);
  for (int step = 0; step < 100 && f.value - size > 1e-14 * size; ++step) {
    z -= (f.value - size) / f.first;
    f = OddSeries(series, z);
  }
  const double slope = -(z + f.second / f.first) / (f.first * scale);
  return {-z * z / 2 - std::log(f.first), x < location ? -slope : slope};
}

}  // namespace antithetic::priors
