// The dispersion, the group sds and their correlations: how the sampler's unbounded coordinates
// give them. All of it is for one chain.
#pragma once

#include <cmath>
#include <cstddef>

namespace antithetic {

// An sd. The dispersion's square root is one too.
//
// The data see its square only beside a `noise` variance, and tell log(1 + sd^2 / noise) to within
// about `resolution`. So that logarithm is resolution * softplus(theta), which leaves theta close
// to normal whether the sd is large or near 0. With no noise, the sd is exp(theta).
struct Scale {
  double noise, resolution;
  double reference;  // the variance in the approximation
  double power;      // users see sd^power

  // The Jacobian is sd * log_sd_slope. Both slopes are by theta.
  struct Value {
    double sd, log_sd_slope, log_jacobian_slope;
  };

  Value at(double theta) const {
    if (noise == 0) return {std::exp(theta), 1, 1};
    const double odds = std::exp(-std::abs(theta)), logistic = (theta > 0 ? 1 : odds) / (1 + odds);
    const double excess = std::expm1(resolution * (std::fmax(theta, 0.0) + std::log1p(odds)));
    const double rise = resolution * logistic, slope = rise * (1 + excess) / (2 * excess);
    return {std::sqrt(noise * excess), slope, 1 - logistic + rise - slope};
  }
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
