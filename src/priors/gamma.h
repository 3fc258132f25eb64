// The gamma prior.
#pragma once

#include <cmath>

#include "law.h"

namespace antithetic::priors {

inline LogDensity gamma(double x, const Arguments& arguments) {
  const auto [shape, rate, unused] = arguments;
  return {(shape - 1) * std::log(x) - rate * x, (shape - 1) / x - rate};
}

}  // namespace antithetic::priors
