// The working weights W of rows that have several linear predictors, as an array of rows by
// predictors by predictors. In a matrix x, each predictor's rows follow the last one's.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "kernels/kernels.h"

namespace antithetic {

struct RowWeights {
  std::size_t n, n_predictors;
  const double* weights;

  // Writes `count` rows of one column of W x, from row `first` of predictor `a` on.
  void weigh(const double* column, std::size_t a, std::size_t first, std::size_t count,
             double* out) const {
    std::fill_n(out, count, 0.0);
    for (std::size_t b = 0; b < n_predictors; ++b) {
      const double* weight = weights + (b * n_predictors + a) * n + first;
      const double* x = column + b * n + first;
      for (std::size_t i = 0; i < count; ++i) out[i] += weight[i] * x[i];
    }
  }

  // Adds x'W x to `out`, for an x with `p` columns. `tick` may throw to stop.
  template <class Tick>
  void add_square(const double* x, std::size_t p, const Kernels& kernels, double* out,
                  const Tick& tick) const {
    constexpr std::size_t tile = 8 * row_multiple;
    std::vector<double> plain(tile * p), weighted(tile * p);
    for (std::size_t a = 0; a < n_predictors; ++a) {
      for (std::size_t first = 0; first < n; first += tile) {
        const std::size_t count = std::min(tile, n - first);
        const double* own = weights + (a * n_predictors + a) * n + first;
        if (std::all_of(own, own + count, [](double weight) { return weight == 0; })) continue;
        std::fill(weighted.begin(), weighted.end(), 0.0);
        for (std::size_t c = 0; c < p; ++c) {
          const double* column = x + c * n * n_predictors;
          std::copy_n(column + a * n + first, count, &plain[c * tile]);
          weigh(column, a, first, count, &weighted[c * tile]);
        }
        kernels.estimates.add_cross_products({plain.data(), tile, p}, {weighted.data(), tile, p},
                                             tile, out);
        tick();
      }
    }
  }
};

}  // namespace antithetic
