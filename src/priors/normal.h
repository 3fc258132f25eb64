// The normal prior.
#pragma once

#include "law.h"

namespace antithetic::priors {

inline LogDensity normal(double x, const Arguments& arguments) {
  const auto [location, scale, unused] = arguments;
  const double z = (x - location) / scale;
  return {-z * z / 2, -z / scale};
}

}  // namespace antithetic::priors
