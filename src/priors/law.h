// What a prior law's file provides: the log density of one number, up to a constant, and its slope.
#pragma once

#include <array>
#include <cmath>

#include "link.h"

namespace antithetic::priors {

struct LogDensity {
  double value, slope;
};

// In the order of the law's `arguments` in its R file.
using Arguments = std::array<double, 3>;

struct Law {
  LogDensity (*log_density)(double x, const Arguments&);
  Arguments arguments;
  // Under another link, the law is that of the inverse link of location + scale x.
  Link link = Link::identity;
  double location = 0, scale = 1;

  LogDensity at(double x) const {
    if (link == Link::identity) return log_density(x, arguments);
    const Linked bounded = inverse(link, location + scale * x);
    const LogDensity density = log_density(bounded.value, arguments);
    return {density.value + std::log(bounded.slope),
            scale * (density.slope * bounded.slope + bounded.log_slope_slope)};
  }
};

}  // namespace antithetic::priors
