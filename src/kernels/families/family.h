// What a family's file provides, and the functions that they share.
//
// A family is a template over the lanes, with:
// * `name`, by which R asks for it.
// * `term(y, eta, phi)`: the log-likelihood of one row of weight 1, and its derivatives. Parts that
//   hold no parameter are left out.
// * `has_factor`: whether a term's `factor` is used.
// * `has_dispersion`, and if so `normaliser(value, phi)`: the part that depends on phi and not eta.
#pragma once

#include <antithetic/lanes_math.h>

#include <array>

namespace antithetic::families {

// The log-likelihood is linear + log(factor). Many rows can then share one logarithm.
template <class L>
struct Term {
  typename L::Real slope, linear, factor, by_log_dispersion;
};

template <class L>
struct Dispersion {
  typename L::Real value, inverse;
};

template <class L>
struct Normaliser {
  typename L::Real value, by_log_dispersion;
};

template <class L>
struct FamilyMath {
  using Real = typename L::Real;

  // The limits keep products with these values clear of overflow and of slow subnormal numbers.
  static ANTITHETIC_INLINE Real decay(Real x) { return Math<L>::exp(-L::min(x, L::all(500))); }
  static ANTITHETIC_INLINE Real exp(Real x) {
    return Math<L>::exp(L::min(L::max(x, L::all(-500)), L::all(500)));
  }
  static ANTITHETIC_INLINE Real log1p(Real x) {
    const Real rounded = 1 + x;
    return Math<L>::log(rounded) + (x - (rounded - 1)) / rounded;
  }

  // Stirling's series is accurate from 8 on, so the families' gamma functions are shifted by 8.
  // These are what it adds to (x - 1/2) log x - x, and the derivative of that.
  static ANTITHETIC_INLINE Real stirling(Real inverse) {
    static constexpr std::array<double, 6> c = {1.0 / 12,    -1.0 / 360, 1.0 / 1260,
                                                -1.0 / 1680, 1.0 / 1188, -691.0 / 360360};
    return inverse * L::polynomial(c, inverse * inverse);
  }
  static ANTITHETIC_INLINE Real stirling_slope(Real inverse) {
    static constexpr std::array<double, 6> c = {-1.0 / 12, 1.0 / 120,  -1.0 / 252,
                                                1.0 / 240, -1.0 / 132, 691.0 / 32760};
    return inverse * inverse * L::polynomial(c, inverse * inverse);
  }
};

}  // namespace antithetic::families
