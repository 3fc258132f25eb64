// The Poisson likelihood, with a log link.
#pragma once

#include "family.h"

namespace antithetic::families {

template <class L>
struct Poisson {
  using Real = typename L::Real;
  using M = FamilyMath<L>;
  static constexpr const char* name = "poisson";
  static constexpr bool has_factor = false, has_dispersion = false, has_second = false;

  static ANTITHETIC_INLINE Term<L> term(double y, Real eta, const Dispersion<L>& /*phi*/) {
    const Real mean = M::exp(eta);
    return {y - mean, y * eta - mean, Real{}, Real{}};
  }
};

}  // namespace antithetic::families
