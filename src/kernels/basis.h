// The product of a term's dense basis with its effects, and the transpose of that.
#pragma once

#include "kernels.h"

namespace antithetic {

template <class L>
struct BasisKernel {
  using Real = typename L::Real;
  static constexpr std::size_t pack = stream_lanes;

  static void expand(const BasisProduct& basis, const double* effects, double* values) {
    for (std::size_t row = 0; row < basis.rows; row += band_rows) {
      for (std::size_t lane = 0; lane < basis.chains; lane += L::width) {
        const double* band = basis.matrix + row * basis.columns;
        Real sum[band_rows] = {};
        for (std::size_t c = 0; c < basis.columns; ++c, band += band_rows) {
          const Real effect = L::load(effects + c * basis.stride * pack + lane);
#pragma GCC unroll 8
          for (std::size_t i = 0; i < band_rows; ++i) sum[i] += band[i] * effect;
        }
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i)
          L::store(values + (row + i) * pack + lane, sum[i]);
      }
    }
  }

  static void contract(const BasisProduct& basis, const double* by_value, double* by_effect) {
    for (std::size_t row = 0; row < basis.rows; row += band_rows) {
      for (std::size_t lane = 0; lane < basis.chains; lane += L::width) {
        const double* band = basis.matrix + row * basis.columns;
        Real slopes[band_rows];
#pragma GCC unroll 8
        for (std::size_t i = 0; i < band_rows; ++i)
          slopes[i] = L::load(by_value + (row + i) * pack + lane);
        for (std::size_t c = 0; c < basis.columns; ++c, band += band_rows) {
          double* total = by_effect + c * basis.stride * pack + lane;
          Real sum = L::load(total);
#pragma GCC unroll 8
          for (std::size_t i = 0; i < band_rows; ++i) sum += band[i] * slopes[i];
          L::store(total, sum);
        }
      }
    }
  }
};

}  // namespace antithetic
