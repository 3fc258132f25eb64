// The gamma likelihood, with a log link. Its variance is phi mu^2, and y is the response's log.
#pragma once

#include "family.h"

namespace antithetic::families {

template <class L>
struct Gamma {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "gamma";
  static constexpr bool has_factor = false, has_dispersion = true, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double log_y, Real eta, const Dispersion<L>& phi) {
    const Real t = log_y - eta, slope = phi.inverse * (M::exp(t) - 1);
    const Real linear = phi.inverse * t - slope;
    return {slope, linear, Real{}, -linear};
  }

  // s log s - s - lgamma(s), for the shape s = weight / phi.
  static ANTITHETIC_INLINE Normaliser<L> normaliser(double weight, const Dispersion<L>& phi) {
    const Real s = weight * phi.inverse, low = 1 / (s + 8), growth = M::log1p(8 / s);
    Real product = L::all(1), sum{};
    for (int i = 0; i < 8; ++i) {
      product *= (s + static_cast<double>(i)) * low;
      sum += 1 / (s + static_cast<double>(i));
    }
    return {0.5 * Math<L>::log((s + 8) * product * product) - s * growth + 8 - M::stirling(low),
            s * (growth - 0.5 * low + M::stirling_slope(low) - sum)};
  }
};

}  // namespace antithetic::families
