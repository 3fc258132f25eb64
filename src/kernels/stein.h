// Terms with mean zero. With s the gradient of the log density, a vector field h has the Stein
// term div h + h's. For h = grad f, write it as Lf.
#pragma once

#include <antithetic/lanes_math.h>

#include "estimate_kernels.h"
#include "tall_products.h"

namespace antithetic {

template <class L>
struct Stein {
  using Real = typename L::Real;

  // Each monomial's term follows from its parent's: L(x_j f) = x_j Lf + s_j f + 2 df/dx_j.
  static void polynomial_terms(const PolynomialTerms& arguments) {
    const PolynomialTerms a = arguments;  // a copy, which the stores below cannot alias
    const auto value = [&](std::size_t m) { return a.scratch + 2 * m * L::width; };
    const auto term = [&](std::size_t m) { return value(m) + L::width; };
    L::store(term(0), Real{});
    for (std::size_t row = 0; row < a.sum.rows; row += L::width) {
      double* out = a.out.data + row;
      for (std::size_t m = 0; m < a.out.count; ++m) L::store(out + m * a.out.stride, Real{});
      for (std::size_t chain = 0; chain < a.sum.chains; ++chain) {
        const std::size_t draw = chain * a.sum.spacing + row;
        const Real one = L::load(a.position.data + draw);
        L::store(value(0), one);
        L::store(out, L::load(out) + one);
        for (std::size_t m = 1; m < a.out.count; ++m) {
          const Monomial& monomial = a.monomials[m];
          const std::size_t j = monomial.coordinate;
          const Real x = L::load(a.position.data + (j + 1) * a.position.stride + draw);
          const Real s = L::load(a.score.data + j * a.score.stride + draw);
          const Real f = L::load(value(monomial.parent));
          Real result = x * L::load(term(monomial.parent)) + s * f;
          if (monomial.power > 0) {
            result += static_cast<double>(2 * monomial.power) *
                      L::load(value(a.monomials[monomial.parent].parent));
          }
          if (m < a.parents) {
            L::store(value(m), x * f);
            L::store(term(m), result);
          }
          double* total = out + m * a.out.stride;
          L::store(total, L::load(total) + result);
        }
      }
    }
  }

  template <std::size_t N>
  static ANTITHETIC_INLINE void store_row(const Real (&sums)[N], Panel out, std::size_t row) {
#pragma GCC unroll 16
    for (std::size_t j = 0; j < N; ++j) L::store(out.data + j * out.stride + row, sums[j]);
  }

  // The fields t^j v and t^j b, for j = 0 to 2.
  static void moment_terms(const MomentTerms& a) {
    const Direction& d = a.direction;
    for (std::size_t row = 0; row < a.sum.rows; row += L::width) {
      Real sums[MomentTerms::count + 2] = {};
      for (std::size_t chain = 0; chain < a.sum.chains; ++chain) {
        const std::size_t i = chain * a.sum.spacing + row;
        const Real t = L::load(d.t + i), drift = L::load(d.drift + i), y = L::load(a.y + i);
        const Real speed = L::load(d.speed + i), sideways = L::load(d.sideways + i);
        sums[0] += L::load(d.one + i);
        sums[1] += drift;
        sums[2] += t * drift + speed;
        sums[3] += t * (t * drift + 2 * speed);
        sums[4] += sideways;
        sums[5] += t * sideways;
        sums[6] += t * t * sideways;
        sums[7] += y;
        sums[8] += y * y;
      }
      store_row(sums, a.out, row);
    }
  }

  // The ratio on the far side of 0 grows as exp(t^2 / 2). It is used only up to the cut, so it
  // may be wrong beyond |t| = 10.
  static void tail_ratios(const double* t, std::size_t rows, double* lower, double* upper) {
    for (std::size_t i = 0; i < rows; i += L::width) {
      const Real x = L::load(t + i), size = L::abs(x), capped = L::min(size, L::all(10));
      const Real small = sqrt_two_pi * L::polynomial(coefficients::tail_top, size) /
                         L::polynomial(coefficients::tail_bottom, size);
      const Real large = sqrt_two_pi / Math<L>::exp(-0.5 * capped * capped) - small;
      L::store(lower + i, x < 0 ? small : large);
      L::store(upper + i, x < 0 ? large : small);
    }
  }

  // g solves g' - t g = 1(t <= cut) - Phi(cut), so the field g(t) v cancels the indicator when the
  // density is normal. The other fields span the change in that solution under a little skewness.
  // All are continuous at the cut, except one along b, which never crosses it.
  static void quantile_terms(const QuantileTerms& a) {
    const Direction& d = a.direction;
    for (std::size_t row = 0; row < a.sum.rows; row += L::width) {
      Real sums[QuantileTerms::count + 1] = {};
      for (std::size_t chain = 0; chain < a.sum.chains; ++chain) {
        const std::size_t i = chain * a.sum.spacing + row;
        const Real one = L::load(d.one + i), t = L::load(d.t + i);
        const Real drift = L::load(d.drift + i), speed = L::load(d.speed + i);
        const auto below = t <= a.cut;
        const Real ratio = below ? L::load(a.lower + i) : -L::load(a.upper + i);
        const Real ratio_slope = t * ratio + 1;
        const Real jump = below ? L::all(1 - a.cdf) : L::all(-a.cdf);
        const Real g = jump * ratio, g1 = jump * ratio_slope, g2 = g + t * g1;  // g, g' and g''
        const Real gap = t * t - a.cut * a.cut;
        sums[0] += one;
        sums[1] += g * drift + g1 * speed;
        sums[2] += drift;
        sums[3] += t * drift + speed;
        sums[4] += t * g * drift + g2 * speed;
        sums[5] += (g1 - a.density * ratio) * drift + (g2 - a.density * ratio_slope) * speed;
        sums[6] += gap * g1 * drift + (2 * t * g1 + gap * g2) * speed;
        sums[7] += g1 * L::load(d.sideways + i);
        sums[8] += L::load(a.y + i) <= a.threshold ? one : Real{};
      }
      store_row(sums, a.out, row);
    }
  }
};

template <class L>
EstimateKernels make_estimate_kernels() {
  return {TallProducts<L>::add_cross_products,
          TallProducts<L>::combine,
          Stein<L>::polynomial_terms,
          Stein<L>::moment_terms,
          Stein<L>::tail_ratios,
          Stein<L>::quantile_terms};
}

}  // namespace antithetic
