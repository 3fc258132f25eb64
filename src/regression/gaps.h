// Keeps the thresholds of an ordinal model in order, for one pack of chains.
//
// Under the normal approximation, a gap between two thresholds is its estimate times 1 + r, where r
// is linear in the coefficients v. Here v is moved until that factor is exp(r). So the gap stays
// positive, and little changes where the data fix it well. The Jacobian is exp(sum(r)).
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hmc/points.h"

namespace antithetic {

struct Gaps {
  std::size_t count = 0, p = 0;
  // Each has p values for each gap. r = slopes'v, and a step of `moves` adds 1 to one r alone.
  std::vector<double> slopes, moves;

  // Moves `v`, a copy of `linear`. It keeps each exp(r) - 1 in `growth`, and adds to any `value`.
  void forward(const double* linear, double* v, double* growth, double* value) const {
    for (std::size_t g = 0; g < count; ++g) {
      Pack r = combined(slopes, g, linear);
      for (std::size_t j = 0; j < pack_size; ++j) {
        if (value != nullptr) value[j] += r[j];
        growth[g * pack_size + j] = std::expm1(r[j]);
        r[j] = growth[g * pack_size + j] - r[j];
      }
      add(moves, g, r, v);
    }
  }

  // Completes `by_linear`, a copy of `by_v`.
  void backward(const double* by_v, const double* growth, double* by_linear) const {
    for (std::size_t g = 0; g < count; ++g) {
      Pack by_r = combined(moves, g, by_v);
      for (std::size_t j = 0; j < pack_size; ++j) by_r[j] = by_r[j] * growth[g * pack_size + j] + 1;
      add(slopes, g, by_r, by_linear);
    }
  }

 private:
  using Pack = std::array<double, pack_size>;

  Pack combined(const std::vector<double>& weights, std::size_t gap, const double* x) const {
    Pack sum{};
    for (std::size_t c = 0; c < p; ++c) {
      for (std::size_t j = 0; j < pack_size; ++j)
        sum[j] += weights[gap * p + c] * x[c * pack_size + j];
    }
    return sum;
  }

  void add(const std::vector<double>& weights, std::size_t gap, const Pack& size, double* x) const {
    for (std::size_t c = 0; c < p; ++c) {
      const double weight = weights[gap * p + c];
      for (std::size_t j = 0; j < pack_size; ++j) x[c * pack_size + j] += weight * size[j];
    }
  }
};

}  // namespace antithetic
