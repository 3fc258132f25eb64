// The latent-variable half of a probit iteration, for all k chains in one pass over the design.
// Rows carry the sign of their response, so every latent variable is z = eta + e with z > 0.
// A chunk's values stay in the first-level cache, and only their sums leave it.
#pragma once

#include <antithetic/couplings/fill.h>

#include "kernels.h"
#include "latent_errors.h"
#include "reflected_eight.h"

namespace antithetic {

template <class L>
class ProbitSweep {
  using Real = typename L::Real;
  static constexpr std::size_t width = L::width;

  struct Chunk {
    const double *x, *offset, *beta;
    std::size_t rows, p, k;
    double *eta, *e;  // `rows` values for each chain in turn
    double* sums;     // for each column and then for e'e, a register for each chain
  };

 public:
  static void run(const Coupling& coupling, Stream& stream, const Sweep& sweep) {
    const std::size_t k = coupling.k, p = sweep.p, n_sums = k * (p + 1);
    double* u = sweep.scratch;
    double* eta = u + k * chunk_rows;
    double* e = eta + k * chunk_rows;
    double* probabilities = e + k * chunk_rows;
    double* ranks = probabilities + k * chunk_rows;
    double* sums = ranks + coupling.scratch_size();
    for (std::size_t i = 0; i < n_sums; ++i) L::store(sums + i * width, Real{});
    const bool is_default = coupling.method == Method::reflected && k == 8;
    const Fill fill = is_default ? fill_default : fill_uniforms<L>;

    for (std::size_t first = 0; first < sweep.rows; first += chunk_rows) {
      const std::size_t used = sweep.rows - first < chunk_rows ? sweep.rows - first : chunk_rows;
      const double* offset = sweep.offset != nullptr ? sweep.offset + first : nullptr;
      const Chunk chunk{
          sweep.x + first * p, offset, sweep.coefficients, padded(used), p, k, eta, e, sums};

      fill(coupling, stream, {u, chunk.rows, ranks});
      predict<(width == 8 ? 4 : 2)>(chunk, 0);
      std::size_t size = k * chunk.rows;
      for (; size % LatentErrors<L>::multiple != 0; ++size) u[size] = eta[size] = 0.5;
      LatentErrors<L>::draw(u, eta, probabilities, e, size);
      for (std::size_t i = used; i < chunk.rows; ++i) {
        for (std::size_t j = 0; j < k; ++j) e[j * chunk.rows + i] = 0;
      }
      project<3>(chunk, 0);
    }
    for (std::size_t c = 0; c <= p; ++c) {
      for (std::size_t j = 0; j < k; ++j) {
        sweep.sums[j * (p + 1) + c] += L::sum(L::load(sums + (c * k + j) * width));
      }
    }
  }

 private:
  static void fill_default(const Coupling& coupling, Stream& stream, const Block& u) {
    fill_by<L, ReflectedEight<L>>(coupling, stream, u);
  }

  // Both products with X work on tiles of four chains, so that one load serves several sums. Each
  // reads X only once, which matters when a chunk has too many columns for the first-level cache.

  // eta = X beta + offset for rows i onwards, N registers at a time and then one.
  template <std::size_t N>
  static void predict(const Chunk& given, std::size_t i) {
    const Chunk chunk = given;  // a copy, which the stores below cannot alias
    for (; i + N * width <= chunk.rows; i += N * width) {
      std::size_t j = 0;
      for (; j + 4 <= chunk.k; j += 4) predict_tile<N, 4>(chunk, i, j);
      for (; j < chunk.k; ++j) predict_tile<N, 1>(chunk, i, j);
    }
    if constexpr (N > 1) predict<1>(given, i);
  }

  template <std::size_t N, std::size_t Chains>
  static ANTITHETIC_INLINE void predict_tile(const Chunk& chunk, std::size_t i, std::size_t chain) {
    const double* beta = chunk.beta + chain * chunk.p;
    double* eta = chunk.eta + chain * chunk.rows + i;
    Real sum[N][Chains];
#pragma GCC unroll 4
    for (std::size_t v = 0; v < N; ++v) {
      const Real start = chunk.offset != nullptr ? L::load(chunk.offset + i + v * width) : Real{};
#pragma GCC unroll 4
      for (Real& part : sum[v]) part = start;
    }
    for (std::size_t c = 0; c < chunk.p; ++c) {
#pragma GCC unroll 4
      for (std::size_t v = 0; v < N; ++v) {
        const Real x = L::load(chunk.x + c * chunk_rows + i + v * width);
#pragma GCC unroll 4
        for (std::size_t j = 0; j < Chains; ++j) sum[v][j] += beta[j * chunk.p + c] * x;
      }
    }
#pragma GCC unroll 4
    for (std::size_t v = 0; v < N; ++v) {
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Chains; ++j)
        L::store(eta + j * chunk.rows + v * width, sum[v][j]);
    }
  }

  // Adds X'e for columns c onwards, N at a time and then fewer, and then adds e'e.
  template <std::size_t N>
  static void project(const Chunk& given, std::size_t c) {
    const Chunk chunk = given;
    for (; c + N <= chunk.p; c += N) project_chains<N, false>(chunk, c);
    if constexpr (N > 1) {
      project<N - 1>(given, c);
    } else {
      project_chains<1, true>(chunk, c);
    }
  }

  template <std::size_t N, bool squares>
  static ANTITHETIC_INLINE void project_chains(const Chunk& chunk, std::size_t c) {
    std::size_t j = 0;
    for (; j + 4 <= chunk.k; j += 4) project_tile<N, 4, squares>(chunk, c, j);
    for (; j < chunk.k; ++j) project_tile<N, 1, squares>(chunk, c, j);
  }

  template <std::size_t N, std::size_t Chains, bool squares>
  static ANTITHETIC_INLINE void project_tile(const Chunk& chunk, std::size_t column,
                                             std::size_t chain) {
    const double *x = chunk.x + column * chunk_rows, *e = chunk.e + chain * chunk.rows;
    double* sums = chunk.sums + (column * chunk.k + chain) * width;
    Real sum[N][Chains];
#pragma GCC unroll 4
    for (std::size_t c = 0; c < N; ++c) {
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Chains; ++j)
        sum[c][j] = L::load(sums + (c * chunk.k + j) * width);
    }
    for (std::size_t i = 0; i < chunk.rows; i += width) {
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Chains; ++j) {
        const Real error = L::load_once(e + j * chunk.rows + i);
#pragma GCC unroll 4
        for (std::size_t c = 0; c < N; ++c) {
          sum[c][j] += error * (squares ? error : L::load(x + c * chunk_rows + i));
        }
      }
    }
#pragma GCC unroll 4
    for (std::size_t c = 0; c < N; ++c) {
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Chains; ++j)
        L::store(sums + (c * chunk.k + j) * width, sum[c][j]);
    }
  }
};

}  // namespace antithetic
