// Permuted displacement: Craiu and Meng (2005), eq. 4.1.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../coupling.h"
#include "shuffle.h"

namespace antithetic {

template <class L>
struct Displacement {
  static ANTITHETIC_INLINE void draw(const Coupling& coupling, Generator<L>& random,
                                     const Block& u) {
    using Bits = typename L::Bits;
    constexpr std::uint64_t half = std::uint64_t{1} << 63U;
    shuffle(random, coupling.k, u.scratch);
    // `window` is the fractional part of 2^i r_1. Each doubling adds one more random bit of r_1,
    // because a double would have no bits left by k = 55.
    Bits window = random.bits(), spare{};
    deal(window, 0, u);
    for (std::size_t i = 0; i + 2 < coupling.k; ++i) {
      deal(window + half, i + 1, u);
      spare = i % 64 == 0 ? random.bits() : spare << 1U;
      window = (window << 1U) | (spare >> 63U);
    }
    deal(~window, coupling.k - 1, u);
  }

 private:
  static ANTITHETIC_INLINE void deal(typename L::Bits fraction, std::size_t i, const Block& u) {
    const auto r = L::to_unit(fraction);
    for (std::size_t lane = 0; lane < L::width; ++lane) {
      const auto chain = static_cast<std::size_t>(u.scratch[i * L::width + lane]);
      u.values[chain * u.rows + lane] = r[lane];
    }
  }
};

}  // namespace antithetic
