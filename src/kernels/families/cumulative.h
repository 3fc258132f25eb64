// The likelihood of ordered categories, under a symmetric link F.
//
// y is -1 for the lowest category, 1 for the highest and 0 for the others. The first predictor t is
// eta less the threshold below the category, or for the lowest the one above. The second is the gap
// between a category's two thresholds, so its probability is F(t) - F(t - gap).
#pragma once

#include <limits>

#include "binomial.h"

namespace antithetic::families {

template <class L, class Binary>
struct Cumulative {
  using Real = typename L::Real;
  static constexpr bool has_factor = true, has_dispersion = false, has_second = true;

  struct Second {
    Real gap;
  };

  static ANTITHETIC_INLINE Second second(Real gap) { return {gap}; }

  static ANTITHETIC_INLINE JointTerm<L> term(double y, Real t, const Dispersion<L>& phi,
                                             const Second& at) {
    if (y != 0) return {Binary::term(y, t, phi), Real{}};
    // The interval is reflected to lie mostly below 0, where F keeps all its digits.
    const Real centre = t - 0.5 * at.gap, top = 0.5 * at.gap - L::abs(centre);
    const Term<L> high = Binary::term(1, top, phi), low = Binary::term(1, top - at.gap, phi);
    const Real below = FamilyMath<L>::exp(low.linear - high.linear) * low.factor;
    const Real mass = high.factor - below, inverse = 1 / mass;
    const Real by_high = high.slope * high.factor * inverse, by_low = -low.slope * below * inverse;
    const Real slope = centre > 0 ? -(by_high + by_low) : by_high + by_low;
    const Real impossible = L::all(-std::numeric_limits<double>::infinity());
    return {{slope, mass > 0 ? high.linear : impossible, mass, Real{}},
            0.5 * (by_high - by_low - slope)};
  }
};

template <class L>
struct CumulativeLogit : Cumulative<L, Logit<L>> {
  static constexpr const char* name = "cumulative_logit";
};

template <class L>
struct CumulativeProbit : Cumulative<L, Probit<L>> {
  static constexpr const char* name = "cumulative_probit";
};

}  // namespace antithetic::families
