// The improper flat prior.
#pragma once

#include "law.h"

namespace antithetic::priors {

inline LogDensity flat(double /*x*/, const Arguments& /*none*/) { return {0, 0}; }

}  // namespace antithetic::priors
