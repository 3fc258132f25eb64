// The design Z of the terms. Each row picks one effect or value (basis.h) for each of their
// columns. With several linear predictors, each one's rows follow the last one's.
#pragma once

#include <cstddef>
#include <numeric>
#include <vector>

#include "basis.h"

namespace antithetic {

struct SparseDesign {
  // `effect` and `z` have `n` rows, and a column for each `owner`: the predictor that it is added
  // to.
  std::size_t n, n_effects, n_predictors;
  std::vector<int> owner;
  const int* effect;
  const double* z;

  // Adds Z u to `eta`.
  void multiply(const double* u, double* eta) const {
    each_entry([&](std::size_t row, std::size_t at) { eta[row] += z[at] * u[effect[at]]; });
  }

  // Adds Z'x to `sums`.
  void multiply_transposed(const double* x, double* sums) const {
    each_entry([&](std::size_t row, std::size_t at) { sums[effect[at]] += z[at] * x[row]; });
  }

  // Z'WZ, where `weights` is rows by predictors by predictors. `tick` may throw to stop.
  template <class Tick>
  Information information(const double* weights, const Tick& tick) const {
    std::vector<std::size_t> starts(n_effects + 1), entries(n * owner.size());
    each_entry([&](std::size_t /*row*/, std::size_t at) { ++starts[effect[at]]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    each_entry([&](std::size_t /*row*/, std::size_t at) { entries[--starts[effect[at]]] = at; });

    Information all;
    std::vector<int> place(n_effects, -1);  // where each effect last had an entry in `all`
    for (std::size_t e = 0; e < n_effects; ++e) {
      for (std::size_t l = starts[e]; l < starts[e + 1]; ++l) {
        const std::size_t at = entries[l], i = at % n;
        const double* weight = weights + owner[at / n] * n_predictors * n + i;
        for (std::size_t c = 0; c < owner.size(); ++c) {
          const int other = effect[c * n + i];
          if (place[other] < all.start.back()) {
            place[other] = static_cast<int>(all.index.size());
            all.add(other, 0);
          }
          all.value[place[other]] += z[at] * z[c * n + i] * weight[owner[c] * n];
        }
      }
      all.end_column();
      tick();
    }
    return all;
  }

 private:
  template <class Action>
  void each_entry(const Action& action) const {
    for (std::size_t c = 0; c < owner.size(); ++c) {
      for (std::size_t i = 0; i < n; ++i) action(owner[c] * n + i, c * n + i);
    }
  }
};

}  // namespace antithetic
