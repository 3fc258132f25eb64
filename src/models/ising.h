// A heat-bath sweep of the Ising model. With no negative weight it is monotone in the spins.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace antithetic {

struct Ising {
  // The edges of site i are those from first_edge[i] up to first_edge[i + 1].
  std::vector<std::size_t> first_edge, neighbour;
  std::vector<double> weight, field;

  std::size_t n_state() const { return field.size(); }
  std::size_t n_unif() const { return field.size(); }

  // P(s_i = -1 | the rest) = 1 / (1 + exp(2 h)), where h is the local field.
  void update(double* s, const double* u) const {
    for (std::size_t i = 0; i < field.size(); ++i) {
      double h = field[i];
      for (std::size_t e = first_edge[i]; e < first_edge[i + 1]; ++e) {
        h += weight[e] * s[neighbour[e]];
      }
      s[i] = u[i] * (1 + std::exp(2 * h)) > 1 ? 1 : -1;
    }
  }
};

}  // namespace antithetic
