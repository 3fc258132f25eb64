// What a prior law's file provides: the log density of one number, up to a constant, and its slope.
#pragma once

#include <array>

namespace antithetic::priors {

struct LogDensity {
  double value, slope;
};

// In the order of the law's `arguments` in its R file.
using Arguments = std::array<double, 3>;

struct Law {
  LogDensity (*log_density)(double x, const Arguments&);
  Arguments arguments;

  LogDensity at(double x) const { return log_density(x, arguments); }
};

}  // namespace antithetic::priors
