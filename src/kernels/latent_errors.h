// The probit's latent errors e = -Phi^-1(u Phi(eta)): Craiu and Meng (2005), eq. 2.9.
//
// Nearly always u Phi(eta) lies well inside (0, 1). There Phi needs only a small absolute error,
// and neither it nor its inverse needs an exponential or a logarithm. The one value in 2,000 that
// lies outside is drawn again by the general routines. The error in e is about 1e-11.
#pragma once

#include <antithetic/lanes_math.h>

#include "kernels.h"
#include "sweep_coefficients.h"

namespace antithetic {

template <class L>
class LatentErrors {
  using Real = typename L::Real;
  // Registers are taken several at a time, so that no polynomial waits on its own last step.
  static constexpr std::size_t width = L::width, batch = width == 8 ? 8 : 4;
  static constexpr double least_central = 2.5e-4;  // of p (1 - p)

 public:
  static constexpr std::size_t multiple = batch * width;

  // `size` is a multiple of `multiple`, and `p` is scratch.
  static void draw(const double* u, const double* eta, double* p, double* e, std::size_t size) {
    for (std::size_t i = 0; i < size; i += multiple) probabilities(u + i, eta + i, p + i);
    Real least = L::all(1);
    for (std::size_t i = 0; i < size; i += multiple) {
      least = L::min(least, central_errors(p + i, e + i));
    }
    for (std::size_t lane = 0; lane < width; ++lane) {
      if (least[lane] >= least_central) continue;
      for (std::size_t i = lane; i < size; i += width) {
        if (p[i] * (1 - p[i]) < least_central) e[i] = any_error(u[i], eta[i]);
      }
    }
  }

 private:
  template <std::size_t N>
  static ANTITHETIC_INLINE void polynomials(const std::array<double, N>& c, const Real* x,
                                            Real* total) {
#pragma GCC unroll 8
    for (std::size_t v = 0; v < batch; ++v) total[v] = L::all(c[N - 1]);
#pragma GCC unroll 16
    for (std::size_t i = 2; i <= N; ++i) {
#pragma GCC unroll 8
      for (std::size_t v = 0; v < batch; ++v) total[v] = total[v] * x[v] + c[N - i];
    }
  }

  // p = u Phi(eta). The 16th root of the normal's tail is smooth enough for a short polynomial.
  static ANTITHETIC_INLINE void probabilities(const double* u, const double* eta, double* p) {
    Real t[batch], root[batch];
#pragma GCC unroll 8
    for (std::size_t v = 0; v < batch; ++v) {
      t[v] = L::min(L::abs(L::load(eta + v * width)), L::all(7.5));
    }
    polynomials(coefficients::tail_root, t, root);
#pragma GCC unroll 8
    for (std::size_t v = 0; v < batch; ++v) {
      const Real second = root[v] * root[v], fourth = second * second, eighth = fourth * fourth;
      const Real whole = L::load(u + v * width), tail = whole * eighth * eighth;
      L::store(p + v * width, L::load(eta + v * width) < 0 ? tail : whole - tail);
    }
  }

  // e = -Phi^-1(p). Returns the least p (1 - p) in each lane.
  static ANTITHETIC_INLINE Real central_errors(const double* p, double* e) {
    Real r[batch], top[batch], bottom[batch], least = L::all(1);
#pragma GCC unroll 8
    for (std::size_t v = 0; v < batch; ++v) {
      const Real value = L::load(p + v * width);
      r[v] = value - value * value;
      least = L::min(least, r[v]);
    }
    polynomials(coefficients::central_bottom, r, bottom);
#pragma GCC unroll 2
    for (std::size_t v = 0; v < batch; v += 4) invert_four(bottom + v);
#pragma GCC unroll 8
    for (std::size_t v = 0; v < batch; ++v) bottom[v] *= 0.5 - L::load(p + v * width);
    polynomials(coefficients::central_top, r, top);
#pragma GCC unroll 8
    for (std::size_t v = 0; v < batch; ++v) L::store(e + v * width, bottom[v] * top[v]);
    return least;
  }

  // With one division, which can take as long as 30 multiplications. The values are below 1e24.
  static ANTITHETIC_INLINE void invert_four(Real* x) {
    const Real a = x[0], b = x[1], c = x[2], d = x[3], ab = a * b, cd = c * d;
    const Real inverse = 1 / (ab * cd), inverse_ab = inverse * cd, inverse_cd = inverse * ab;
    x[0] = inverse_ab * b;
    x[1] = inverse_ab * a;
    x[2] = inverse_cd * d;
    x[3] = inverse_cd * c;
  }

  static double any_error(double u, double eta) {
    const Real p = u * Math<L>::cdf(L::all(eta)), depth = Math<L>::depth(p);
    return depth[0] > Math<L>::max_depth ? normal_above(-eta, u) : -Math<L>::quantile(p, depth)[0];
  }
};

}  // namespace antithetic
