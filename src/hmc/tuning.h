// How the chains' paths are drawn. Warm-up learns it, and it is frozen before sampling.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "integrator.h"

namespace antithetic {

struct Tuning {
  double step;
  // Lengths are uniform about their mean `path`, from `shortest` up. A single length that suits the
  // widest direction would only reflect, or bring back, some of the others.
  double shortest, path;
  bool orbits;
  std::size_t refinements;  // see Chains::transition()

  double length(double uniform) const { return shortest + 2 * uniform * (path - shortest); }

  // A whole number of steps, none much longer than `step`.
  Path spanning(double length) const {
    const double steps = std::max(1.0, std::ceil(length / step - 0.2));
    return {length / steps, static_cast<std::size_t>(steps), orbits};
  }
};

}  // namespace antithetic
