// The Laplace, or double exponential, prior.
#pragma once

#include <cmath>

#include "law.h"

namespace antithetic::priors {

inline LogDensity laplace(double x, const Arguments& arguments) {
  const auto [location, scale, unused] = arguments;
  return {-std::abs(x - location) / scale, (x > location ? -1 : 1) / scale};
}

}  // namespace antithetic::priors
