// The logistic prior.
#pragma once

#include <cmath>

#include "law.h"

namespace antithetic::priors {

inline LogDensity logistic(double x, const Arguments& arguments) {
  const auto [location, scale, unused] = arguments;
  const double z = (x - location) / scale;
  return {-std::abs(z) - 2 * std::log1p(std::exp(-std::abs(z))), -std::tanh(z / 2) / scale};
}

}  // namespace antithetic::priors
