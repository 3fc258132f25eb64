// The beta prior.
#pragma once

#include <cmath>

#include "law.h"

namespace antithetic::priors {

inline LogDensity beta(double x, const Arguments& arguments) {
  const auto [a, b, unused] = arguments;
  return {(a - 1) * std::log(x) + (b - 1) * std::log1p(-x), (a - 1) / x - (b - 1) / (1 - x)};
}

}  // namespace antithetic::priors
