// Counts with a second source of zeros, whose logit is the second predictor. A count's term at 0
// must be its whole log probability.
#pragma once

#include "negbinomial.h"
#include "poisson.h"

namespace antithetic::families {

template <class L, class Count>
struct WithZeros {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static_assert(!Count::has_factor);
  static constexpr bool has_factor = true, has_dispersion = Count::has_dispersion,
                        has_second = true;

  // 1 - chance = exp(log_rest) * rest_factor, which spares a logarithm for each row.
  struct Second {
    Real logit, chance, log_rest, rest_factor;
  };

  static ANTITHETIC_INLINE Second second(Real eta) {
    const Real odds = M::decay(L::abs(eta)), likelier = 1 / (1 + odds);
    return {eta, eta > 0 ? likelier : odds * likelier, -L::max(eta, Real{}), likelier};
  }

  static ANTITHETIC_INLINE Normaliser<L> normaliser(double y, const Dispersion<L>& phi) {
    return Count::normaliser(y, phi);
  }
};

// A zero may come from either source.
template <class L, class Count>
struct ZeroInflated : WithZeros<L, Count> {
  using Real = typename L::Real;
  using Second = typename WithZeros<L, Count>::Second;

  static ANTITHETIC_INLINE JointTerm<L> term(double y, Real eta, const Dispersion<L>& phi,
                                             const Second& at) {
    const Term<L> count = Count::term(y, eta, phi);
    if (y > 0) {
      return {{count.slope, count.linear + at.log_rest, at.rest_factor, count.by_log_dispersion},
              -at.chance};
    }
    const Real lead = count.linear - at.logit, odds = FamilyMath<L>::decay(L::abs(lead));
    const Real likelier = 1 / (1 + odds), rarer = odds * likelier;
    const Real from_count = lead > 0 ? likelier : rarer;
    return {{from_count * count.slope, L::max(count.linear, at.logit) + at.log_rest,
             (1 + odds) * at.rest_factor, from_count * count.by_log_dispersion},
            (lead > 0 ? rarer : likelier) - at.chance};
  }
};

// Every zero comes from the second source, and the other counts are cut off above 0.
template <class L, class Count>
struct Hurdle : WithZeros<L, Count> {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  using Second = typename WithZeros<L, Count>::Second;

  static ANTITHETIC_INLINE JointTerm<L> term(double y, Real eta, const Dispersion<L>& phi,
                                             const Second& at) {
    if (y == 0) return {{Real{}, at.logit + at.log_rest, at.rest_factor, Real{}}, 1 - at.chance};
    const Term<L> count = Count::term(y, eta, phi), zero = Count::term(0, eta, phi);
    const Real hazard = -zero.linear, none = M::decay(hazard);
    const Real inverse = 1 / (hazard < 0.25 ? hazard * M::decay_series(hazard) : 1 - none);
    return {{count.slope + none * inverse * zero.slope, count.linear + at.log_rest,
             inverse * at.rest_factor,
             count.by_log_dispersion + none * inverse * zero.by_log_dispersion},
            -at.chance};
  }
};

template <class L>
struct ZeroInflatedPoisson : ZeroInflated<L, Poisson<L>> {
  static constexpr const char* name = "zero_inflated_poisson";
};

template <class L>
struct ZeroInflatedNegbinomial : ZeroInflated<L, Negbinomial<L>> {
  static constexpr const char* name = "zero_inflated_negbinomial";
};

template <class L>
struct HurdlePoisson : Hurdle<L, Poisson<L>> {
  static constexpr const char* name = "hurdle_poisson";
};

template <class L>
struct HurdleNegbinomial : Hurdle<L, Negbinomial<L>> {
  static constexpr const char* name = "hurdle_negbinomial";
};

}  // namespace antithetic::families
