// exp, log, Phi and its inverse on lanes, without branches, to a relative error below 1e-13.
#pragma once

#include <cstddef>

#include "coefficients.h"
#include "lanes.h"
#include "normal.h"

namespace antithetic {

template <class L>
struct Math {
  using Real = typename L::Real;
  using Bits = typename L::Bits;

  // For -708 <= x <= 709.
  static ANTITHETIC_INLINE Real exp(Real x) {
    constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
    const Real shifted = x * 1.4426950408889634 + rounder;
    const Real n = shifted - rounder;
    const Real r = x - n * 0x1.62e42feep-1 - n * 0x1.a39ef35793c76p-33;  // log 2 in two parts
    return L::real(L::bits(L::polynomial(coefficients::exp, r)) + (L::bits(shifted) << 52U));
  }

  // For x > 0: x = 2^n m with m near 1, and log m = 2 atanh((m - 1) / (m + 1)).
  static ANTITHETIC_INLINE Real log(Real x) {
    constexpr std::uint64_t one = 0x3FF0000000000000U, root_half = 0x3FE6A09E667F3BCDU;
    const Bits moved = L::bits(x) + (one - root_half);
    const Real n = L::to_real(moved >> 52U) - 1023;
    const Real m = L::real((moved & 0x000FFFFFFFFFFFFFU) + root_half);
    const Real s = (m - 1) / (m + 1);
    return n * 0.6931471805599453 + s * L::polynomial(coefficients::log, s * s);
  }

  // Phi(x). Below -37.5 it stays at Phi(-37.5), the edge of what a double holds.
  static ANTITHETIC_INLINE Real cdf(Real x) {
    const Real t = L::min(L::abs(x), L::all(37.5));
    const Real tail = exp(-0.5 * t * t) * (L::polynomial(coefficients::tail_top, t) /
                                           L::polynomial(coefficients::tail_bottom, t));
    return x < 0 ? tail : 1 - tail;
  }

  // The inverse of Phi comes in two halves, which keep the CPU busier as separate loops.
  // It holds up to max_depth, that is for 2.1e-7 < p < 1 - 2.1e-7.
  static constexpr double max_depth = 14;
  static ANTITHETIC_INLINE Real depth(Real p) { return -log(4 * p * (1 - p)); }
  static ANTITHETIC_INLINE Real quantile(Real p, Real depth) {
    return (p - 0.5) * L::polynomial(coefficients::quantile_top, depth) /
           L::polynomial(coefficients::quantile_bottom, depth);
  }

  // The routines below work in place, on a multiple of stream_lanes values.
  static void cdf_of(double* x, std::size_t size) {
    for (std::size_t i = 0; i < size; i += L::width) L::store(x + i, cdf(L::load(x + i)));
  }

  static void quantile_of(double* p, std::size_t size) {
    constexpr std::size_t run = 128;
    double depths[run];
    for (std::size_t first = 0; first < size; first += run) {
      double* values = p + first;
      const std::size_t count = size - first < run ? size - first : run;
      Real deepest{};
      for (std::size_t i = 0; i < count; i += L::width) {
        const Real w = depth(L::load(values + i));
        L::store(depths + i, w);
        deepest = L::max(deepest, w);
      }
      for (std::size_t i = 0; i < count; i += L::width) {
        const Real u = L::load(values + i), w = L::load(depths + i);
        L::store(values + i, w > max_depth ? u : quantile(u, w));
      }
      if (!L::any_above(deepest, max_depth)) continue;
      for (std::size_t i = 0; i < count; ++i) {
        if (depths[i] > max_depth) values[i] = normal_quantile(values[i]);
      }
    }
  }
};

}  // namespace antithetic
