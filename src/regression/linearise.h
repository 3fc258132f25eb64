// The quadratic that best fits each row's log-likelihood when its linear predictors are normal.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "kernels/kernels.h"

namespace antithetic {

// Each array has a column of all the rows for each predictor. `curvature` has one for each pair.
struct RowExpansions {
  std::size_t n_predictors;
  const double *eta, *spread;
  double *slope, *curvature;  // which start as zeros
};

// One predictor at a time is moved to eta + spread t, with t standard normal, and the changes that
// this makes to the mean are added up. By Stein's lemma the mean curvature is -E[t slope] / spread.
// The eight lanes hold the nodes of a Gauss-Hermite rule. Returns the mean log-likelihood.
inline double linearise(const Kernels& kernels, const Responses& responses, double dispersion,
                        const RowExpansions& rows) {
  using Pack = std::array<double, stream_lanes>;
  constexpr Pack nodes = {0.5390798113513751, -0.5390798113513751, 1.636519042435108,
                          -1.636519042435108, 2.802485861287542,   -2.802485861287542,
                          4.144547185894134,  -4.144547185894134};
  constexpr std::array<double, stream_lanes / 2> masses = {
      0.3730122576790775, 0.1172399076617590, 0.009635220120788267, 0.0001126145383753679};
  constexpr std::size_t tile = 64;
  const std::size_t n = responses.count, count = rows.n_predictors;
  Pack dispersions, unused{};
  dispersions.fill(dispersion);
  std::array<double, max_predictors * tile * stream_lanes> at;
  double value = 0;
  // A last pass moves none, and takes off what the others have counted more than once.
  for (std::size_t moved = 0; moved < (count > 1 ? count + 1 : 1); ++moved) {
    const double weight = moved < count ? 1 : 1 - static_cast<double>(count);
    Pack values{};
    for (std::size_t first = 0; first < n; first += tile) {
      const std::size_t used = std::min(tile, n - first);
      for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t i = 0; i < used; ++i) {
          const std::size_t row = k * n + first + i;
          const double spread = k == moved ? rows.spread[row] : 0;
          for (std::size_t j = 0; j < stream_lanes; ++j) {
            at[(k * used + i) * stream_lanes + j] = rows.eta[row] + spread * nodes[j];
          }
        }
      }
      kernels.regression.slopes(responses.part(first, used),
                                {stream_lanes, dispersions.data(), values.data(), unused.data()},
                                at.data());
      for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t i = 0; i < used; ++i) {
          const double* slopes = &at[(k * used + i) * stream_lanes];
          double mean = 0, fall = 0;
          for (std::size_t j = 0; j < stream_lanes; j += 2) {
            mean += masses[j / 2] * (slopes[j] + slopes[j + 1]);
            fall += masses[j / 2] * nodes[j] * (slopes[j + 1] - slopes[j]);
          }
          rows.slope[k * n + first + i] += weight * mean;
          if (moved == count) continue;
          rows.curvature[(moved * count + k) * n + first + i] =
              fall / rows.spread[moved * n + first + i];
        }
      }
    }
    for (std::size_t j = 0; j < stream_lanes; ++j) value += weight * masses[j / 2] * values[j];
  }
  return value;
}

}  // namespace antithetic
