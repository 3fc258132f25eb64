// The inverse gamma prior.
#pragma once

#include <cmath>

#include "law.h"

namespace antithetic::priors {

inline LogDensity inv_gamma(double x, const Arguments& arguments) {
  const auto [shape, scale, unused] = arguments;
  return {-(shape + 1) * std::log(x) - scale / x, (scale / x - shape - 1) / x};
}

}  // namespace antithetic::priors
