// The dispersion, the group sds and their correlations: how the sampler's unbounded coordinates
// give them. All of it is for one chain.
#pragma once

#include <cmath>
#include <cstddef>

#include "hmc/scale_map.h"

namespace antithetic {

// An sd. The dispersion's square root is one too.
struct Scale : ScaleMap {
  double reference;  // the variance in the approximation
  double power;      // users see sd^power
};

inline double raised(double sd, double power) { return power == 1 ? sd : std::pow(sd, power); }

// The q correlated effects of one term. Its covariance's root is diag(sd) L, where L L' is the
// correlation matrix, and tanh(theta) gives the partial correlations that build each row of L.
struct Term {
  std::size_t q, first_scale, first_correlation;
  // The root sits on the diagonal of its grouping factor's, whose rows are `stride` long.
  std::size_t first_root, stride;

  std::size_t root_index(std::size_t a, std::size_t b) const { return first_root + a * stride + b; }
  std::size_t correlation(std::size_t a, std::size_t b) const {
    return first_correlation + a * (a - 1) / 2 + b;
  }
};

}  // namespace antithetic
