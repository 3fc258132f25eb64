// The binomial likelihood under each link. The response is 1 for a success and -1 for a failure.
#pragma once

#include "family.h"

namespace antithetic::families {

template <class L>
struct Logit {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "logit";
  static constexpr bool has_factor = true, has_dispersion = false, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double sign, Real eta, const Dispersion<L>& /*phi*/) {
    const Real t = sign * eta, odds = M::decay(L::abs(eta));  // of the rarer outcome
    const Real likelier = 1 / (1 + odds);
    return {sign * (t > 0 ? odds * likelier : likelier), L::min(Real{}, t), likelier, Real{}};
  }
};

// Phi(-|t|) = bell * top / bottom. Below zero the bell stays in the exponent and cannot
// underflow.
template <class L>
struct Probit {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "probit";
  static constexpr bool has_factor = true, has_dispersion = false, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double sign, Real eta, const Dispersion<L>& /*phi*/) {
    const Real t = sign * eta, size = L::abs(eta), exponent = 0.5 * eta * eta;
    const Real bell = M::decay(exponent), top = L::polynomial(coefficients::tail_top, size);
    const Real bottom = L::polynomial(coefficients::tail_bottom, size);
    const Real mass = t > 0 ? bottom - bell * top : top;
    return {sign * (1 / sqrt_two_pi) * (t > 0 ? bell * bottom : bottom) / mass,
            t > 0 ? Real{} : -exponent, mass / bottom, Real{}};
  }
};

// A failure has probability exp(-hazard). For a small hazard, a success has probability
// hazard * series(hazard), which avoids the cancellation in 1 - exp(-hazard).
template <class L>
struct Cloglog {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "cloglog";
  static constexpr bool has_factor = true, has_dispersion = false, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double sign, Real eta, const Dispersion<L>& /*phi*/) {
    const Real hazard = M::exp(eta);
    if (sign < 0) return {-hazard, -hazard, L::all(1), Real{}};
    const Real survival = M::decay(hazard), series = M::decay_series(hazard);
    const Real factor = hazard < 0.25 ? series : 1 - survival;
    return {survival * (hazard < 0.25 ? L::all(1) : L::min(hazard, L::all(500))) / factor,
            hazard < 0.25 ? eta : Real{}, factor, Real{}};
  }
};

}  // namespace antithetic::families
