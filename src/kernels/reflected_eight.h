// The reflected coupling of eight chains, which is the probit's default. It gives the uniforms of
// Reflected<L> to within rounding, in about half the instructions: with k fixed the shuffle's
// products are shifts, and a stratum is just the top three bits of a uniform.
#pragma once

#include <antithetic/lanes.h>

#include "kernels.h"

namespace antithetic {

template <class L>
struct ReflectedEight {
  using Bits = typename L::Bits;

  static ANTITHETIC_INLINE void draw(const Coupling& /*coupling*/, Generator<L>& random,
                                     const Block& u) {
    constexpr std::uint64_t one = 0x3FF0000000000000U, stratum = std::uint64_t{7} << 49U;
    constexpr std::uint64_t position = (std::uint64_t{1} << 49U) - 1;
    const Bits forwards = (random.bits() >> 15U) | one, backwards = forwards ^ position;
    // Each nibble still to be dealt is twice a stratum, plus 1 if its point moves backwards.
    Bits pool = Bits{} + 0xEDB96421U;
    Bits fraction = random.bits();
#pragma GCC unroll 8
    for (std::size_t j = 0; j < 8; ++j) {
      fraction = times(fraction & ((std::uint64_t{1} << 60U) - 1), 8 - j);
      const Bits shift = (fraction >> 58U) & 60U, dealt = j < 7 ? pool >> shift : pool;
      const Bits above = ~Bits{} << shift;
      pool = (pool & ~above) | ((pool >> 4U) & above);
      const Bits point = ((dealt << 48U) & stratum) | ((dealt & 1U) == 0 ? forwards : backwards);
      L::store(u.values + j * u.rows, L::real(point) - (1 - 0x1p-53));
    }
  }

 private:
  // A product of 64-bit lanes is slow in AVX-512, and missing in AVX2.
  static ANTITHETIC_INLINE Bits times(Bits x, std::size_t n) {
    if (n == 7) return (x << 3U) - x;
    Bits product{};
#pragma GCC unroll 4
    for (unsigned bit = 0; bit < 4; ++bit) {
      if (((n >> bit) & 1U) != 0) product += x << bit;
    }
    return product;
  }
};

}  // namespace antithetic
