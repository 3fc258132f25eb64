// Student's t likelihood, with the scale sqrt(phi). The second predictor is log(nu - 1).
#pragma once

#include "gaussian.h"

namespace antithetic::families {

template <class L>
struct Student {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "student";
  static constexpr bool has_factor = false, has_dispersion = true, has_second = true;

  struct Second {
    Real nu, inverse;
    Normaliser<L> constant;
  };

  static ANTITHETIC_INLINE Second second(Real eta) {
    const Real nu = 1 + M::exp(eta), inverse = 1 / nu;
    return {nu, inverse, M::log_rising(0.5, {2 * inverse, 0.5 * nu})};
  }

  static ANTITHETIC_INLINE JointTerm<L> term(double y, Real eta, const Dispersion<L>& phi,
                                             const Second& at) {
    const Real error = y - eta, scaled = error * phi.inverse * at.inverse, square = error * scaled;
    const Real log_ratio = M::log1p(square), slope = (at.nu + 1) * scaled / (1 + square);
    const Real by_log_dispersion = 0.5 * error * slope;
    const Real by_log_nu =
        by_log_dispersion - 0.5 * at.nu * log_ratio - at.constant.by_log_dispersion;
    return {{slope, at.constant.value - 0.5 * (at.nu + 1) * log_ratio, Real{}, by_log_dispersion},
            by_log_nu * (1 - at.inverse)};
  }

  static ANTITHETIC_INLINE Normaliser<L> normaliser(double unused, const Dispersion<L>& phi) {
    return Gaussian<L>::normaliser(unused, phi);
  }
};

}  // namespace antithetic::families
