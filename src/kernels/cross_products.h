// Products of every column of one matrix with every column of another.
#pragma once

#include "kernels.h"

namespace antithetic {

// Adds A'B to `out`. All three are stored column by column, and `rows` is a multiple of
// stream_lanes.
template <class L>
void cross_products(const double* a, std::size_t a_columns, const double* b, std::size_t b_columns,
                    std::size_t rows, double* out) {
  for (std::size_t j = 0; j < b_columns; ++j) {
    for (std::size_t i = 0; i < a_columns; ++i) {
      typename L::Real sum{};
      for (std::size_t r = 0; r < rows; r += L::width) {
        sum += L::load(a + i * rows + r) * L::load(b + j * rows + r);
      }
      out[j * a_columns + i] += L::sum(sum);
    }
  }
}

}  // namespace antithetic
