// What the chains saw during one stretch of warm-up: their points y, and the gradients g there.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "metric.h"
#include "points.h"

namespace antithetic {

struct Window {
  struct Sums {
    double y = 0, g = 0, yy = 0, gg = 0, yg = 0;
  };

  // The dense coordinates are stored whole, so a long window keeps only every few iterations.
  Window(const Metric& metric, std::size_t iterations, std::size_t chains)
      : stride(1 + iterations * chains / std::max<std::size_t>(4096, 8 * metric.n_dense())),
        diagonal(metric.dimension() - metric.n_dense()) {}

  // `gradient` is with respect to x, and `dense_gradient` with respect to y.
  void add(const Metric& metric, const Points& y, const Points& gradient,
           const Points& dense_gradient) {
    if (offered++ % stride != 0) return;
    const std::size_t m = metric.n_dense();
    count += y.chains();
    for (std::size_t j = 0; j < y.chains(); ++j) {
      for (std::size_t i = 0; i < m; ++i) {
        positions.push_back(y(i, j));
        gradients.push_back(dense_gradient(i, j));
      }
    }
    for (std::size_t i = m; i < y.dimension(); ++i) {
      Sums sums = diagonal[i - m];
      for (std::size_t j = 0; j < y.chains(); ++j) {
        const double at = y(i, j), g = metric.scale()[i] * gradient(i, j);
        sums = {sums.y + at, sums.g + g, sums.yy + at * at, sums.gg + g * g, sums.yg + at * g};
      }
      diagonal[i - m] = sums;
    }
  }

  std::size_t stride, offered = 0, count = 0;
  std::vector<double> positions, gradients;  // the dense coordinates, point after point
  std::vector<Sums> diagonal;                // one for each other coordinate
};

}  // namespace antithetic
