// Products of tall matrices, in blocks that stay in the registers. R's reference BLAS would take
// longer than the sampling.
#pragma once

#include <antithetic/lanes.h>

#include "estimate_kernels.h"

namespace antithetic {

template <class L>
struct TallProducts {
  using Real = typename L::Real;

  // A block that runs over the edge repeats the last column, so edges need no code of their own.
  static ANTITHETIC_INLINE std::size_t within(std::size_t j, std::size_t count) {
    return j < count ? j : count - 1;
  }

  static void add_cross_products(Panel a, Panel b, std::size_t rows, double* out) {
    constexpr std::size_t height = L::width == 8 ? 4 : 3, breadth = 4;
    const bool symmetric = a.data == b.data && a.count == b.count;
    for (std::size_t j = 0; j < b.count; j += breadth) {
      for (std::size_t i = 0; i < a.count && !(symmetric && i >= j + breadth); i += height) {
        Real sums[breadth][height] = {};
        for (std::size_t row = 0; row < rows; row += L::width) {
#pragma GCC unroll 4
          for (std::size_t q = 0; q < breadth; ++q) {
            const Real right = L::load(b.data + within(j + q, b.count) * b.stride + row);
#pragma GCC unroll 4
            for (std::size_t p = 0; p < height; ++p) {
              sums[q][p] += L::load(a.data + within(i + p, a.count) * a.stride + row) * right;
            }
          }
        }
#pragma GCC unroll 4
        for (std::size_t q = 0; q < breadth; ++q) {
#pragma GCC unroll 4
          for (std::size_t p = 0; p < height; ++p) {
            const double total = L::sum(sums[q][p]);
            if (i + p < a.count && j + q < b.count) out[(j + q) * a.count + i + p] += total;
          }
        }
      }
    }
  }

  static void combine(Panel a, const double* weights, std::size_t rows, Panel out) {
    constexpr std::size_t height = 2, breadth = 4;
    for (std::size_t row = 0; row < rows; row += height * L::width) {
      for (std::size_t j = 0; j < out.count; j += breadth) {
        Real sums[breadth][height] = {};
        for (std::size_t i = 0; i < a.count; ++i) {
#pragma GCC unroll 4
          for (std::size_t q = 0; q < breadth; ++q) {
            const double weight = weights[within(j + q, out.count) * a.count + i];
#pragma GCC unroll 2
            for (std::size_t p = 0; p < height; ++p) {
              sums[q][p] += L::load(a.data + i * a.stride + row + p * L::width) * weight;
            }
          }
        }
#pragma GCC unroll 4
        for (std::size_t q = 0; q < breadth; ++q) {
          double* to = out.data + within(j + q, out.count) * out.stride + row;
#pragma GCC unroll 2
          for (std::size_t p = 0; p < height; ++p) L::store(to + p * L::width, sums[q][p]);
        }
      }
    }
  }
};

}  // namespace antithetic
