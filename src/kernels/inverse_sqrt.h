// An inverse square root, since the vector extensions have no square root.
#pragma once

#include <antithetic/lanes_math.h>

namespace antithetic {

// For x > 0, by Newton's method from a guess made of its bits. The guess is within 3.5%, and each
// step squares the error.
template <class L>
ANTITHETIC_INLINE typename L::Real inverse_sqrt(typename L::Real x) {
  typename L::Real y = L::real(0x5FE6EB50C7B537A9U - (L::bits(x) >> 1U));
  const typename L::Real half = 0.5 * x;
#pragma GCC unroll 4
  for (int step = 0; step < 4; ++step) y *= 1.5 - half * (y * y);
  return y;
}

}  // namespace antithetic
