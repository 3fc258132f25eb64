// Latin hypercube sampling, iterated: Craiu and Meng (2005), section 4.3. One step is plain LHS.
#pragma once

#include <cstddef>

#include "../coupling.h"
#include "shuffle.h"

namespace antithetic {

template <class L>
struct Hypercube {
  static ANTITHETIC_INLINE void draw(const Coupling& coupling, Generator<L>& random,
                                     const Block& u) {
    const std::size_t k = coupling.k;
    const double stratum_width = 1 / static_cast<double>(k);
    for (std::size_t j = 0; j < k; ++j) L::store(u.values + j * u.rows, random.uniform());
    for (std::size_t step = 0; step < coupling.steps; ++step) {
      shuffle(random, k, u.scratch);
      for (std::size_t j = 0; j < k; ++j) {
        double* value = u.values + j * u.rows;
        const auto stratum = L::load(u.scratch + j * L::width);
        L::store(value, L::below_one((stratum + L::load(value)) * stratum_width));
      }
    }
  }
};

}  // namespace antithetic
