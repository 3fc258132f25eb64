// The normal likelihood, whose variance is phi.
#pragma once

#include "family.h"

namespace antithetic::families {

template <class L>
struct Gaussian {
  using Real = typename L::Real;
  static constexpr const char* name = "gaussian";
  static constexpr bool has_factor = false, has_dispersion = true, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double y, Real eta, const Dispersion<L>& phi) {
    const Real error = y - eta, slope = error * phi.inverse, half_square = 0.5 * error * slope;
    return {slope, -half_square, Real{}, half_square};
  }

  static ANTITHETIC_INLINE Normaliser<L> normaliser(double /*unused*/, const Dispersion<L>& phi) {
    return {-0.5 * Math<L>::log(phi.value), L::all(-0.5)};
  }
};

}  // namespace antithetic::families
