// A random permutation of 0, ..., k - 1 in each lane.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../lanes.h"

namespace antithetic {

// The values not yet picked are kept in one word, four bits each, so no lane touches memory.
template <class L>
ANTITHETIC_INLINE void shuffle_nibbles(Generator<L>& random, std::size_t k, double* ranks) {
  using Bits = typename L::Bits;
  constexpr std::uint64_t fraction_mask = (std::uint64_t{1} << 60U) - 1;
  Bits pool = Bits{} + 0xFEDCBA9876543210U;
  Bits fraction = random.bits();
  std::uint64_t outcomes = 1;
  for (std::uint64_t left = k; left > 1; --left, ranks += L::width) {
    // Picks are successive digits of a 60-bit fraction; renewing it keeps their bias below 2^-44.
    if ((outcomes *= left) > (1U << 16U)) {
      fraction = random.bits();
      outcomes = left;
    }
    fraction = (fraction & fraction_mask) * left;
    const Bits shift = (fraction >> 58U) & 60U;
    L::store(ranks, L::to_real((pool >> shift) & 15U));
    const Bits above = ~Bits{} << shift;
    pool = (pool & ~above) | ((pool >> 4U) & above);
  }
  L::store(ranks, L::to_real(pool & 15U));
}

// Fisher and Yates's shuffle, inside out.
template <class L>
ANTITHETIC_INLINE void shuffle_in_memory(Generator<L>& random, std::size_t k, double* ranks) {
  using Bits = typename L::Bits;
  for (std::uint64_t j = 0; j < k; ++j) {
    const Bits word = random.bits();
    const Bits pick = ((word >> 32U) * (j + 1) + (((word & 0xFFFFFFFFU) * (j + 1)) >> 32U)) >> 32U;
    for (std::size_t lane = 0; lane < L::width; ++lane) {
      double& other = ranks[pick[lane] * L::width + lane];
      ranks[j * L::width + lane] = other;
      other = static_cast<double>(j);
    }
  }
}

// Chain j's ranks go to ranks[j * L::width + lane].
template <class L>
ANTITHETIC_INLINE void shuffle(Generator<L>& random, std::size_t k, double* ranks) {
  if (k <= 16) {
    shuffle_nibbles(random, k, ranks);
  } else {
    shuffle_in_memory(random, k, ranks);
  }
}

}  // namespace antithetic
