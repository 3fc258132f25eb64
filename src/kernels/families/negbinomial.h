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
  static constexpr bool has_factor = false, has_dispersion = true, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double y, Real eta, const Dispersion<L>& phi) {
    const Real mean = M::exp(eta), excess = phi.value * mean, shrink = 1 / (1 + excess);
    const Real log_ratio = M::log1p(excess) + L::max(eta - 500, Real{});
    return {(y - mean) * shrink, y * eta - (y + phi.inverse) * log_ratio, Real{},
            phi.inverse * log_ratio - (y * excess + mean) * shrink};
  }

  static ANTITHETIC_INLINE Normaliser<L> normaliser(double y, const Dispersion<L>& phi) {
    return M::log_rising(y, phi);
  }
};

}  // namespace antithetic::families
