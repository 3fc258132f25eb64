// The quadratic that best fits each row's log-likelihood when its linear predictor is normal.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "kernels/kernels.h"

namespace antithetic {

// For eta + spread t, with t standard normal, writes each row's mean slope and mean curvature, and
// returns the mean log-likelihood. By Stein's lemma the mean curvature is -E[t slope] / spread.
// The eight lanes hold the nodes of a Gauss-Hermite rule.
inline double linearise(const Kernels& kernels, const Responses& responses, double dispersion,
                        const double* eta, const double* spread, double* slope, double* curvature) {
  using Pack = std::array<double, stream_lanes>;
  constexpr Pack nodes = {0.5390798113513751, -0.5390798113513751, 1.636519042435108,
                          -1.636519042435108, 2.802485861287542,   -2.802485861287542,
                          4.144547185894134,  -4.144547185894134};
  constexpr std::array<double, stream_lanes / 2> masses = {
      0.3730122576790775, 0.1172399076617590, 0.009635220120788267, 0.0001126145383753679};
  constexpr std::size_t tile = 64;
  Pack dispersions, values{}, unused{};
  dispersions.fill(dispersion);
  std::array<double, tile * stream_lanes> at;
  for (std::size_t first = 0; first < responses.count; first += tile) {
    const std::size_t used = std::min(tile, responses.count - first);
    for (std::size_t i = 0; i < used; ++i) {
      for (std::size_t j = 0; j < stream_lanes; ++j) {
        at[i * stream_lanes + j] = eta[first + i] + spread[first + i] * nodes[j];
      }
    }
    kernels.regression.slopes(
        {responses.family, used, responses.y + first, responses.weight + first},
        {stream_lanes, dispersions.data(), values.data(), unused.data()}, at.data());
    for (std::size_t i = 0; i < used; ++i) {
      double mean = 0, fall = 0;
      for (std::size_t j = 0; j < stream_lanes; j += 2) {
        const double above = at[i * stream_lanes + j], below = at[i * stream_lanes + j + 1];
        mean += masses[j / 2] * (above + below);
        fall += masses[j / 2] * nodes[j] * (below - above);
      }
      slope[first + i] = mean;
      curvature[first + i] = fall / spread[first + i];
    }
  }
  double value = 0;
  for (std::size_t j = 0; j < stream_lanes; ++j) value += masses[j / 2] * values[j];
  return value;
}

}  // namespace antithetic
