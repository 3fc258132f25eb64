// The skew normal likelihood, with the mean eta and the variance phi. The second predictor is
// alpha.
//
// Its standard form z has the density 2 dnorm(z) pnorm(alpha z), with some mean and sd. So
// z = mean + sd (y - eta) / sqrt(phi).
#pragma once

#include "binomial.h"
#include "gaussian.h"
#include "kernels/inverse_sqrt.h"

namespace antithetic::families {

template <class L>
struct SkewNormal {
  using Real = typename L::Real;
  static constexpr const char* name = "skew_normal";
  static constexpr bool has_factor = true, has_dispersion = true, has_second = true;

  // Both slopes are derivatives with respect to alpha.
  struct Second {
    Real alpha, mean, sd, mean_slope, log_sd_slope;
  };

  static ANTITHETIC_INLINE Second second(Real alpha) {
    const Real shrink = inverse_sqrt<L>(1 + alpha * alpha), unit = 2 / sqrt_two_pi * shrink;
    const Real mean = unit * alpha, variance = 1 - mean * mean, slope = unit * shrink * shrink;
    return {alpha, mean, variance * inverse_sqrt<L>(variance), slope, -mean * slope / variance};
  }

  static ANTITHETIC_INLINE JointTerm<L> term(double y, Real eta, const Dispersion<L>& phi,
                                             const Second& at) {
    const Real rate = at.sd * inverse_sqrt<L>(phi.value), away = rate * (y - eta);
    const Real z = at.mean + away;
    const Term<L> skew = Probit<L>::term(1, at.alpha * z, phi);
    const Real by_z = at.alpha * skew.slope - z;
    return {{-by_z * rate, skew.linear - 0.5 * z * z, at.sd * skew.factor, -0.5 * by_z * away},
            z * skew.slope + by_z * at.mean_slope + (1 + by_z * away) * at.log_sd_slope};
  }

  static ANTITHETIC_INLINE Normaliser<L> normaliser(double unused, const Dispersion<L>& phi) {
    return Gaussian<L>::normaliser(unused, phi);
  }
};

}  // namespace antithetic::families
