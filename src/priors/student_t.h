// Student's t prior, of which the Cauchy is one.
#pragma once

#include <cmath>

#include "law.h"

namespace antithetic::priors {

inline LogDensity student_t(double x, const Arguments& arguments) {
  const auto [df, location, scale] = arguments;
  const double z = (x - location) / scale;
  return {-(df + 1) / 2 * std::log1p(z * z / df), -(df + 1) * z / ((df + z * z) * scale)};
}

}  // namespace antithetic::priors
