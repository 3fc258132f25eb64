// Each family's log-likelihood for one row of weight 1, and its derivatives. Terms that hold no
// parameter are left out.
#pragma once

#include <antithetic/lanes_math.h>

#include <array>

#include "kernels.h"

namespace antithetic {

template <class L>
struct Families {
  using Real = typename L::Real;

  // The log-likelihood is linear + log(factor). Many rows can then share one logarithm.
  struct Term {
    Real slope, linear, factor, by_log_dispersion;
  };
  struct Dispersion {
    Real value, inverse;
  };
  struct Normaliser {
    Real value, by_log_dispersion;
  };

  // The limits keep products with these values clear of overflow and of slow subnormal numbers.
  static ANTITHETIC_INLINE Real decay(Real x) { return Math<L>::exp(-L::min(x, L::all(500))); }
  static ANTITHETIC_INLINE Real exp(Real x) {
    return Math<L>::exp(L::min(L::max(x, L::all(-500)), L::all(500)));
  }
  static ANTITHETIC_INLINE Real log1p(Real x) {
    const Real rounded = 1 + x;
    return Math<L>::log(rounded) + (x - (rounded - 1)) / rounded;
  }

  struct Gaussian {
    static constexpr bool has_factor = false, has_dispersion = true;
    static ANTITHETIC_INLINE Term term(double y, Real eta, const Dispersion& phi) {
      const Real error = y - eta, slope = error * phi.inverse, half_square = 0.5 * error * slope;
      return {slope, -half_square, Real{}, half_square};
    }
  };

  struct Logit {
    static constexpr bool has_factor = true, has_dispersion = false;
    static ANTITHETIC_INLINE Term term(double sign, Real eta, const Dispersion& /*phi*/) {
      const Real t = sign * eta, odds = decay(L::abs(eta));  // of the rarer outcome
      const Real likelier = 1 / (1 + odds);
      return {sign * (t > 0 ? odds * likelier : likelier), L::min(Real{}, t), likelier, Real{}};
    }
  };

  // Phi(-|t|) = bell * top / bottom. Below zero the bell stays in the exponent and cannot
  // underflow.
  struct Probit {
    static constexpr bool has_factor = true, has_dispersion = false;
    static ANTITHETIC_INLINE Term term(double sign, Real eta, const Dispersion& /*phi*/) {
      const Real t = sign * eta, size = L::abs(eta), exponent = 0.5 * eta * eta;
      const Real bell = decay(exponent), top = L::polynomial(coefficients::tail_top, size);
      const Real bottom = L::polynomial(coefficients::tail_bottom, size);
      const Real mass = t > 0 ? bottom - bell * top : top;
      return {sign * (1 / sqrt_two_pi) * (t > 0 ? bell * bottom : bottom) / mass,
              t > 0 ? Real{} : -exponent, mass / bottom, Real{}};
    }
  };

  // A failure has probability exp(-hazard). For a small hazard, a success has probability
  // hazard * series(hazard), which avoids the cancellation in 1 - exp(-hazard).
  struct Cloglog {
    static constexpr bool has_factor = true, has_dispersion = false;
    static ANTITHETIC_INLINE Term term(double sign, Real eta, const Dispersion& /*phi*/) {
      static constexpr std::array<double, 10> inverse_factorials = {
          1,         1.0 / 2,    1.0 / 6,     1.0 / 24,     1.0 / 120,
          1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800};
      const Real hazard = exp(eta);
      if (sign < 0) return {-hazard, -hazard, L::all(1), Real{}};
      const Real survival = decay(hazard), series = L::polynomial(inverse_factorials, -hazard);
      const Real factor = hazard < 0.25 ? series : 1 - survival;
      return {survival * (hazard < 0.25 ? L::all(1) : L::min(hazard, L::all(500))) / factor,
              hazard < 0.25 ? eta : Real{}, factor, Real{}};
    }
  };

  struct Poisson {
    static constexpr bool has_factor = false, has_dispersion = false;
    static ANTITHETIC_INLINE Term term(double y, Real eta, const Dispersion& /*phi*/) {
      const Real mean = exp(eta);
      return {y - mean, y * eta - mean, Real{}, Real{}};
    }
  };

  // Written so that it tends to the Poisson's as phi tends to 0. Above the limit of exp(), its
  // logarithm goes on rising as eta does.
  struct Negbinomial {
    static constexpr bool has_factor = false, has_dispersion = true;
    static ANTITHETIC_INLINE Term term(double y, Real eta, const Dispersion& phi) {
      const Real mean = exp(eta), excess = phi.value * mean, shrink = 1 / (1 + excess);
      const Real log_ratio = log1p(excess) + L::max(eta - 500, Real{});
      return {(y - mean) * shrink, y * eta - (y + phi.inverse) * log_ratio, Real{},
              phi.inverse * log_ratio - (y * excess + mean) * shrink};
    }
  };

  struct Gamma {
    static constexpr bool has_factor = false, has_dispersion = true;
    static ANTITHETIC_INLINE Term term(double log_y, Real eta, const Dispersion& phi) {
      const Real t = log_y - eta, slope = phi.inverse * (exp(t) - 1);
      const Real linear = phi.inverse * t - slope;
      return {slope, linear, Real{}, -linear};
    }
  };

  // Stirling's series is accurate from 8 on, so the gamma functions below are shifted by 8.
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

  // lgamma(y + r) - lgamma(r) - y log r, for the shape r = 1 / phi.
  static ANTITHETIC_INLINE Normaliser negbinomial_normaliser(double y, const Dispersion& phi) {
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

  // s log s - s - lgamma(s), for the shape s = weight / phi.
  static ANTITHETIC_INLINE Normaliser gamma_normaliser(double weight, const Dispersion& phi) {
    const Real s = weight * phi.inverse, low = 1 / (s + 8), growth = log1p(8 / s);
    Real product = L::all(1), sum{};
    for (int i = 0; i < 8; ++i) {
      product *= (s + static_cast<double>(i)) * low;
      sum += 1 / (s + static_cast<double>(i));
    }
    return {0.5 * Math<L>::log((s + 8) * product * product) - s * growth + 8 - stirling(low),
            s * (growth - 0.5 * low + stirling_slope(low) - sum)};
  }
};

}  // namespace antithetic
