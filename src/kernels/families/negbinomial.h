// The negative binomial likelihood, with a log link. Its variance is mu + phi mu^2.
#pragma once

#include "family.h"

namespace antithetic::families {

// Written so that it tends to the Poisson's as phi tends to 0. Above the limit of exp(), its
// logarithm goes on rising as eta does.
template <class L>
struct Negbinomial {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "negbinomial";
  static constexpr bool has_factor = false, has_dispersion = true;

  static ANTITHETIC_INLINE Term<L> term(double y, Real eta, const Dispersion<L>& phi) {
    const Real mean = M::exp(eta), excess = phi.value * mean, shrink = 1 / (1 + excess);
    const Real log_ratio = M::log1p(excess) + L::max(eta - 500, Real{});
    return {(y - mean) * shrink, y * eta - (y + phi.inverse) * log_ratio, Real{},
            phi.inverse * log_ratio - (y * excess + mean) * shrink};
  }

  // lgamma(y + r) - lgamma(r) - y log r, for the shape r = 1 / phi.
  static ANTITHETIC_INLINE Normaliser<L> normaliser(double y, const Dispersion<L>& phi) {
    const Real r = phi.inverse, low = 1 / (r + 8), high = 1 / (r + 8 + y),
               growth = M::log1p(y * low);
    Real product = L::all(1), digamma{};
    for (int i = 0; i < 8; ++i) {
      const Real share = y / (r + static_cast<double>(i));
      product *= 1 + share;
      digamma += share / (r + (i + y));
    }
    digamma += growth + 0.5 * y * low * high + M::stirling_slope(high) - M::stirling_slope(low);
    return {(y + r + 7.5) * growth + y * M::log1p(8 * phi.value) - y + M::stirling(high) -
                M::stirling(low) - Math<L>::log(product),
            y - r * digamma};
  }
};

}  // namespace antithetic::families
