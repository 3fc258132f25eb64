// The lognormal prior.
#pragma once

#include <cmath>

#include "law.h"

namespace antithetic::priors {

inline LogDensity lognormal(double x, const Arguments& arguments) {
  const auto [meanlog, sdlog, unused] = arguments;
  const double z = (std::log(x) - meanlog) / sdlog;
  return {-z * z / 2 - std::log(x), -(z / sdlog + 1) / x};
}

}  // namespace antithetic::priors
