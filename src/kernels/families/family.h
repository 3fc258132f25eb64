// What a family's file provides, and the functions that they share.
//
// A family is a template over the lanes, with:
// * `name`, by which R asks for it.
// * `term(y, eta, phi)`: the log-likelihood of one row of weight 1, and its derivatives. Parts that
//   hold no parameter are left out.
// * `has_factor`: whether a term's `factor` is used.
// * `has_dispersion`, and if so `normaliser(value, phi)`: the part that depends on phi and not eta.
// * `has_second`: whether it has a second linear predictor. If so, `second(eta)` works out all that
//   depends on that one alone, and `term()` takes the result too and returns a JointTerm.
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
struct JointTerm {
  Term<L> term;
  typename L::Real by_second;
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

  // (1 - exp(-x)) / x for x up to 0.25, where that form would cancel.
  static ANTITHETIC_INLINE Real decay_series(Real x) {
    static constexpr std::array<double, 10> inverse_factorials = {
        1,         1.0 / 2,    1.0 / 6,     1.0 / 24,     1.0 / 120,
        1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800};
    return L::polynomial(inverse_factorials, -x);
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

  // lgamma(y + r) - lgamma(r) - y log r, for r = 1 / phi. It stays accurate however large r is.
  static ANTITHETIC_INLINE Normaliser<L> log_rising(double y, const Dispersion<L>& phi) {
    const Real r = phi.inverse, low = 1 / (r + 8), high = 1 / (r + 8 + y), growth = log1p(y * low);
    Real product = L::all(1), digamma{};
    for (int i = 0; i < 8; ++i) {
      const Real share = y / (r + static_cast<double>(i));
      product *= 1 + share;
      digamma += share / (r + (i + y));
    }
    digamma += growth + 0.5 * y * low * high + stirling_slope(high) - stirling_slope(low);
    return {(y + r + 7.5) * growth + y * log1p(8 * phi.value) - y + stirling(high) - stirling(low) -
                Math<L>::log(product),
            y - r * digamma};
  }

  // lgamma(x) less a constant, and its derivative.
  struct LogGamma {
    Real value, slope;
  };
  static ANTITHETIC_INLINE LogGamma log_gamma(Real x) {
    const Real low = 1 / (x + 8), log_shifted = Math<L>::log(x + 8);
    Real product = L::all(1), by_factor{};
    for (int i = 0; i < 8; ++i) {
      const Real factor = (x + static_cast<double>(i)) * low;
      by_factor = by_factor * factor + product;
      product *= factor;
    }
    return {(x - 0.5) * log_shifted - x + stirling(low) - Math<L>::log(product),
            log_shifted + stirling_slope(low) - low * (0.5 + by_factor / product)};
  }
};

}  // namespace antithetic::families
