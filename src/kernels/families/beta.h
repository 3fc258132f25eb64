// The beta likelihood, with a logit link and the precision 1 / phi. y is the response's logit.
#pragma once

#include "family.h"

namespace antithetic::families {

template <class L>
struct Beta {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "beta";
  static constexpr bool has_factor = false, has_dispersion = true, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double logit_y, Real eta, const Dispersion<L>& phi) {
    const Real odds = M::exp(eta), rest = 1 / (1 + odds);
    const Real b = rest * phi.inverse, a = odds * b;  // the two shapes
    const typename M::LogGamma of_a = M::log_gamma(a), of_b = M::log_gamma(b);
    return {a * rest * (logit_y - of_a.slope + of_b.slope), a * logit_y - of_a.value - of_b.value,
            Real{}, a * (of_a.slope - logit_y) + b * of_b.slope};
  }

  // It takes the log of one less the response.
  static ANTITHETIC_INLINE Normaliser<L> normaliser(double log_rest, const Dispersion<L>& phi) {
    const typename M::LogGamma total = M::log_gamma(phi.inverse);
    return {total.value + phi.inverse * log_rest, -phi.inverse * (total.slope + log_rest)};
  }
};

}  // namespace antithetic::families
