// The exponential prior.
#pragma once

#include "law.h"

namespace antithetic::priors {

inline LogDensity exponential(double x, const Arguments& arguments) {
  const double rate = arguments[0];
  return {-rate * x, -rate};
}

}  // namespace antithetic::priors
