// The latent-variable half of a probit iteration, for all k chains in one pass over the design.
// Rows carry the sign of their response, so every latent variable is z = eta + e with z > 0.
// A chunk's values stay in the first-level cache, and only their sums leave it.
#pragma once

#include <antithetic/couplings/fill.h>

#include "kernels.h"

namespace antithetic {

template <class L>
class ProbitSweep {
  using Real = typename L::Real;
  static constexpr std::size_t width = L::width;

 public:
  static void run(const Coupling& coupling, Stream& stream, const Sweep& sweep) {
    const std::size_t k = coupling.k, p = sweep.p, n_sums = k * (p + 1);
    double* u = sweep.scratch;
    double* eta = u + k * chunk_rows;
    double* e = eta + k * chunk_rows;
    double* depth = e + k * chunk_rows;
    double* ranks = depth + k * chunk_rows;
    double* sums = ranks + coupling.scratch_size();
    for (std::size_t i = 0; i < n_sums; ++i) L::store(sums + i * width, Real{});

    for (std::size_t first = 0; first < sweep.rows; first += chunk_rows) {
      const std::size_t used = sweep.rows - first < chunk_rows ? sweep.rows - first : chunk_rows;
      const std::size_t rows = padded(used);
      const double* x = sweep.x + first * p;
      const double* offset = sweep.offset != nullptr ? sweep.offset + first : nullptr;

      fill_uniforms<L>(coupling, stream, {u, rows, ranks});
      for (std::size_t j = 0; j < k; ++j) {
        predict<8>(x, offset, 0, rows, p, sweep.coefficients + j * p, eta + j * rows);
      }
      draw_errors(u, eta, depth, e, k * rows);
      for (std::size_t j = 0; j < k; ++j) {
        for (std::size_t i = used; i < rows; ++i) e[j * rows + i] = 0;
        project<8>(x, 0, rows, p, e + j * rows, sums + j * (p + 1) * width);
      }
    }
    for (std::size_t i = 0; i < n_sums; ++i) sweep.sums[i] += L::sum(L::load(sums + i * width));
  }

 private:
  // eta = X beta + offset for rows i onwards, N registers at a time and then fewer.
  template <std::size_t N>
  static ANTITHETIC_INLINE void predict(const double* x, const double* offset, std::size_t i,
                                        std::size_t rows, std::size_t p, const double* beta,
                                        double* eta) {
    for (; i + N * width <= rows; i += N * width) {
      Real sum[N];
#pragma GCC unroll 8
      for (std::size_t v = 0; v < N; ++v) {
        sum[v] = offset != nullptr ? L::load(offset + i + v * width) : Real{};
      }
      for (std::size_t c = 0; c < p; ++c) {
#pragma GCC unroll 8
        for (std::size_t v = 0; v < N; ++v) {
          sum[v] += beta[c] * L::load(x + c * chunk_rows + i + v * width);
        }
      }
#pragma GCC unroll 8
      for (std::size_t v = 0; v < N; ++v) L::store(eta + i + v * width, sum[v]);
    }
    if constexpr (N > 1) predict<N / 2>(x, offset, i, rows, p, beta, eta);
  }

  // e = -Phi^-1(u Phi(eta)): Craiu and Meng (2005), eq. 2.9.
  static void draw_errors(const double* u, const double* eta, double* depth, double* e,
                          std::size_t size) {
    for (std::size_t i = 0; i < size; i += width) {
      L::store(e + i, L::load(u + i) * Math<L>::cdf(L::load(eta + i)));
    }
    Real deepest{};
    for (std::size_t i = 0; i < size; i += width) {
      const Real w = Math<L>::depth(L::load(e + i));
      L::store(depth + i, w);
      deepest = L::max(deepest, w);
    }
    for (std::size_t i = 0; i < size; i += width) {
      L::store(e + i, -Math<L>::quantile(L::load(e + i), L::load(depth + i)));
    }
    if (!L::any_above(deepest, Math<L>::max_depth)) return;
    for (std::size_t i = 0; i < size; ++i) {
      if (depth[i] > Math<L>::max_depth) e[i] = normal_above(-eta[i], u[i]);
    }
  }

  // Adds X'e and e'e, lane by lane.
  template <std::size_t N>
  static ANTITHETIC_INLINE void project(const double* x, std::size_t i, std::size_t rows,
                                        std::size_t p, const double* e, double* sums) {
    for (; i + N * width <= rows; i += N * width) {
      Real errors[N];
#pragma GCC unroll 8
      for (std::size_t v = 0; v < N; ++v) errors[v] = L::load(e + i + v * width);
      for (std::size_t c = 0; c < p; ++c) {
        add_products<N>(errors, x + c * chunk_rows + i, sums + c * width);
      }
      add_products<N>(errors, e + i, sums + p * width);
    }
    if constexpr (N > 1) project<N / 2>(x, i, rows, p, e, sums);
  }

  template <std::size_t N>
  static ANTITHETIC_INLINE void add_products(const Real* a, const double* b, double* total) {
    Real sum = L::load(total);
#pragma GCC unroll 8
    for (std::size_t v = 0; v < N; ++v) sum += a[v] * L::load(b + v * width);
    L::store(total, sum);
  }
};

}  // namespace antithetic
