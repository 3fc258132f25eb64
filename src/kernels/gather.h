// Gathers the kernels for one lane width. Include kernels.h first, outside any target pragma.
#pragma once

#include <antithetic/couplings/fill.h>

#include "basis.h"
#include "effects.h"
#include "hamiltonian.h"
#include "kernels.h"
#include "likelihood.h"
#include "probit_sweep.h"
#include "stein.h"

namespace antithetic {

template <class L>
double dot(const double* a, const double* b, std::size_t size) {
  typename L::Real sums[4] = {};
  std::size_t i = 0;
  while (i + 4 * L::width <= size) {
#pragma GCC unroll 4
    for (auto& sum : sums) {
      sum += L::load(a + i) * L::load(b + i);
      i += L::width;
    }
  }
  for (; i + L::width <= size; i += L::width) sums[0] += L::load(a + i) * L::load(b + i);
  double total = L::sum(sums[0] + sums[1] + sums[2] + sums[3]);
  for (; i < size; ++i) total += a[i] * b[i];
  return total;
}

template <class L>
void add_multiple(double factor, const double* from, std::size_t size, double* to) {
  std::size_t i = 0;
  for (; i + L::width <= size; i += L::width)
    L::store(to + i, L::load(to + i) + factor * L::load(from + i));
  for (; i < size; ++i) to[i] += factor * from[i];
}

// `size` is a multiple of stream_lanes.
template <class L>
void add_to(const double* from, std::size_t size, double* to) {
  for (std::size_t i = 0; i < size; i += L::width)
    L::store(to + i, L::load(to + i) + L::load(from + i));
}

template <class L>
Kernels make_kernels() {
  return {make_estimate_kernels<L>(),
          fill_uniforms<L>,
          fill_normals<L>,
          Math<L>::cdf_of,
          Math<L>::quantile_of,
          ProbitSweep<L>::run,
          {LikelihoodKernel<L>::rows, LikelihoodKernel<L>::slopes, ResponseKernel<L>::normaliser,
           effects_forward<L>, effects_backward<L>, fixed_scales<L>, BasisKernel<L>::expand,
           BasisKernel<L>::contract, add_to<L>, ResponseKernel<L>::family_index},
          dot<L>,
          add_multiple<L>,
          flow<L>,
          Multiply<L>::run,
          along_directions<L, false>,
          along_directions<L, true>};
}

}  // namespace antithetic
