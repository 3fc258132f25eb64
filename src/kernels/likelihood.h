// The linear predictor, log-likelihood and gradient of eight chains in one pass over the design.
// The chains lie in the lanes, so an effect's eight values are one load and no gather is needed.
// A tile of rows stays in the first-level cache through all three steps.
#pragma once

#include "kernels.h"
#include "responses.h"

namespace antithetic {

template <class L>
class LikelihoodKernel {
  using Real = typename L::Real;
  static constexpr std::size_t pack = stream_lanes, tile_rows = 64, stride = tile_rows * pack;

 public:
  static void rows(const Rows& rows, const Likelihood& likelihood, const double* coefficients,
                   double* gradient) {
    alignas(64) double tiles[max_predictors * stride];
    const std::size_t count = rows.responses.count;
    for (std::size_t first = 0; first < count; first += tile_rows) {
      const std::size_t used = count - first < tile_rows ? count - first : tile_rows;
      const Responses responses = rows.responses.part(first, used);
      for (std::size_t lane = 0; lane < likelihood.chains; lane += L::width) {
        for (std::size_t k = 0; k < rows.n_predictors; ++k) {
          predict(rows.predictors[k], rows.first_beta, first, used, coefficients + lane,
                  tiles + k * stride + lane);
        }
        ResponseKernel<L>::respond(responses, likelihood, {lane, stride, tiles + lane});
        for (std::size_t k = 0; k < rows.n_predictors; ++k) {
          double* slopes = tiles + k * stride + lane;
          for (std::size_t i = used; i % band_rows != 0; ++i) L::store(slopes + i * pack, Real{});
          project(rows.predictors[k], rows.first_beta, first, used, slopes, gradient + lane);
        }
      }
    }
  }

  static void slopes(const Responses& responses, const Likelihood& likelihood, double* eta) {
    for (std::size_t first = 0; first < responses.count; first += tile_rows) {
      const std::size_t left = responses.count - first;
      for (std::size_t lane = 0; lane < likelihood.chains; lane += L::width) {
        ResponseKernel<L>::respond(responses.part(first, left < tile_rows ? left : tile_rows),
                                   likelihood,
                                   {lane, responses.count * pack, eta + first * pack + lane});
      }
    }
  }

 private:
  static ANTITHETIC_INLINE void add(double* to, Real x) { L::store(to, L::load(to) + x); }

  static ANTITHETIC_INLINE void predict(const Predictor& rows, std::size_t first_beta,
                                        std::size_t first, std::size_t used,
                                        const double* coefficients, double* eta) {
    const auto [first_column, p, intercepts, slopes] = rows.shape;
    const double* beta = coefficients + (first_beta + first_column) * pack;
    const double *x = rows.x + first * p, *z = rows.z + first * slopes;
    const std::int32_t* effect = rows.effect + first * (intercepts + slopes);
    for (std::size_t band = 0; band < used; band += band_rows) {
      Real sum[band_rows] = {};
      if (rows.offset != nullptr) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) sum[i] = L::all(rows.offset[first + band + i]);
      }
      for (std::size_t c = 0; c < p; ++c, x += band_rows) {
        const Real coefficient = L::load(beta + c * pack);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) sum[i] += x[i] * coefficient;
      }
      for (std::size_t c = 0; c < intercepts; ++c, effect += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i)
          sum[i] += L::load(coefficients + effect[i] * pack);
      }
      for (std::size_t c = 0; c < slopes; ++c, effect += band_rows, z += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i)
          sum[i] += z[i] * L::load(coefficients + effect[i] * pack);
      }
#pragma GCC unroll 8
      for (std::size_t i = 0; i < band_rows; ++i) L::store(eta + (band + i) * pack, sum[i]);
    }
  }

  // The transpose of predict().
  static ANTITHETIC_INLINE void project(const Predictor& rows, std::size_t first_beta,
                                        std::size_t first, std::size_t used,
                                        const double* residuals, double* gradient) {
    const auto [first_column, p, intercepts, slopes] = rows.shape;
    double* by_beta = gradient + (first_beta + first_column) * pack;
    const double *x = rows.x + first * p, *z = rows.z + first * slopes;
    const std::int32_t* effect = rows.effect + first * (intercepts + slopes);
    for (std::size_t band = 0; band < used; band += band_rows) {
      Real r[band_rows];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < band_rows; ++i) r[i] = L::load(residuals + (band + i) * pack);
      for (std::size_t c = 0; c < p; ++c, x += band_rows) {
        Real sum = x[0] * r[0];
#pragma GCC unroll 8
        for (std::size_t i = 1; i < band_rows; ++i) sum += x[i] * r[i];
        add(by_beta + c * pack, sum);
      }
      for (std::size_t c = 0; c < intercepts; ++c, effect += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) add(gradient + effect[i] * pack, r[i]);
      }
      for (std::size_t c = 0; c < slopes; ++c, effect += band_rows, z += band_rows) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i) add(gradient + effect[i] * pack, z[i] * r[i]);
      }
    }
  }
};

}  // namespace antithetic
