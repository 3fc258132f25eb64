// An R matrix of coupled variates.
#pragma once

#include <algorithm>
#include <vector>

#include "results.h"
#include "settings.h"

namespace antithetic {

// Fills an n x k matrix a block at a time. transform(block, first, used) may rework the block
// whose `used` rows start at row `first`.
template <class Transform>
Rcpp::RObject draw_matrix(const Settings& settings, Fill fill, const Transform& transform) {
  const Coupling& coupling = settings.run.coupling;
  const std::size_t n = settings.run.iter, k = coupling.k;
  const std::size_t block_rows = padded(std::max<std::size_t>(1, 4096 / k));
  Rcpp::RObject matrix = allocate(REALSXP, n * k);
  matrix.attr("dim") = Rcpp::Dimension(n, k);
  double* result = REAL(matrix);
  std::vector<double> values(block_rows * k), scratch(coupling.scratch_size());
  Team team(1, settings.poll());
  for (std::size_t first = 0; first < n; first += block_rows) {
    const std::size_t used = std::min(block_rows, n - first);
    const Block block{values.data(), padded(used), scratch.data()};
    Stream stream(settings.run.address(0).at(0, first));
    fill(coupling, stream, block);
    transform(block, first, used);
    for (std::size_t j = 0; j < k; ++j) {
      std::copy_n(block.values + j * block.rows, used, result + j * n + first);
    }
    team.leader().tick(used);
  }
  return matrix;
}

// A parameter has one value, or one for each row.
inline double of_row(const std::vector<double>& parameter, std::size_t row) {
  return parameter[parameter.size() > 1 ? row : 0];
}

}  // namespace antithetic
