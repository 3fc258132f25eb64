// One point in each of k strata, in pairs mirrored about 1/2, which cancels odd functions. A single
// uniform v places them all. It moves the two outermost points outwards as it moves the others
// inwards, so that even functions also cancel in part.
#pragma once

#include <cstddef>

#include "../coupling.h"
#include "shuffle.h"

namespace antithetic {

template <class L>
struct Reflected {
  static ANTITHETIC_INLINE void draw(const Coupling& coupling, Generator<L>& random,
                                     const Block& u) {
    using Real = typename L::Real;
    const auto k = static_cast<double>(coupling.k);
    const double middle = (k - 1) / 2, stratum_width = 1 / k;
    const Real v = random.uniform();
    shuffle(random, coupling.k, u.scratch);
    for (std::size_t j = 0; j < coupling.k; ++j) {
      const Real stratum = L::load(u.scratch + j * L::width);
      const Real outwards = L::abs(stratum - middle) < middle ? 1 - v : v;
      const Real position = stratum > middle ? outwards : 1 - outwards;
      L::store(u.values + j * u.rows, L::below_one((stratum + position) * stratum_width));
    }
  }
};

}  // namespace antithetic
