// The dispersion, the group sds and their correlations: how the sampler's unbounded coordinates
// give them, and their priors. All of it is for one chain.
#pragma once

#include <cmath>
#include <cstddef>

namespace antithetic {

// An sd with an exponential prior. The dispersion's square root is one too.
//
// The data see its square only beside a `noise` variance, and tell log(1 + sd^2 / noise) to within
// about `resolution`. So that logarithm is resolution * softplus(theta), which leaves theta close
// to normal whether the sd is large or near 0. With no noise, the sd is exp(theta).
struct Scale {
  double prior_mean, noise, resolution;
  double reference;  // the variance in the approximation

  struct Value {
    double sd, log_sd_slope;            // d log(sd) / d theta
    double log_prior, log_prior_slope;  // with the Jacobian
  };

  Value at(double theta) const {
    if (noise == 0) {
      const double sd = std::exp(theta);
      return {sd, 1, theta - sd / prior_mean, 1 - sd / prior_mean};
    }
    const double odds = std::exp(-std::abs(theta)), logistic = (theta > 0 ? 1 : odds) / (1 + odds);
    const double excess = std::expm1(resolution * (std::fmax(theta, 0.0) + std::log1p(odds)));
    const double sd = std::sqrt(noise * excess), rise = resolution * logistic;
    const double slope = rise * (1 + excess) / (2 * excess);
    return {sd, slope, std::log(sd * slope) - sd / prior_mean,
            1 - logistic + rise - slope - slope * sd / prior_mean};
  }
};

// The q correlated effects of one term. Its covariance's root is diag(sd) L, where L L' is the
// correlation matrix, and tanh(theta) gives the partial correlations that build each row of L.
// Under LKJ(1) these are independent Beta variables (Lewandowski, Kurowicka and Joe 2009).
struct Term {
  std::size_t q, first_scale, first_correlation;
  // The root sits on the diagonal of its grouping factor's, whose rows are `stride` long.
  std::size_t first_root, stride;

  std::size_t root_index(std::size_t a, std::size_t b) const { return first_root + a * stride + b; }
  std::size_t correlation(std::size_t a, std::size_t b) const {
    return first_correlation + a * (a - 1) / 2 + b;
  }
  // With the Jacobian, a partial correlation r in column b has the log density
  // prior_power(b) log(1 - r^2).
  double prior_power(std::size_t b) const { return static_cast<double>(q - b) / 2; }
};

}  // namespace antithetic
