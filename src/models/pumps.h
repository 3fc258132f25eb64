// A Gibbs sampler for the pump failures of Gaver and O'Muircheartaigh (1987).
// The state is beta, then the ten failure rates lambda.
#pragma once

#include <antithetic/quantiles.h>

#include <array>
#include <cstddef>

namespace antithetic {

struct Pumps {
  static constexpr std::array<double, 10> failures = {5, 1, 5, 14, 3, 19, 1, 1, 4, 22};
  static constexpr std::array<double, 10> times = {94.32, 15.72, 62.88, 125.76, 5.24,
                                                   31.44, 1.048, 1.048, 2.096,  10.48};

  static std::size_t n_state() { return 1 + failures.size(); }
  static std::size_t n_unif() { return n_state(); }

  // Large failure rates make beta small. Drawing beta from 1 - u keeps the direction the same: the
  // new beta rises with the old one, and falls with every uniform.
  static void update(double* x, const double* u) {
    double& beta = x[0];
    double total_rate = 0;
    for (std::size_t i = 0; i < failures.size(); ++i) {
      x[i + 1] = qgamma(u[i + 1], 1.802 + failures[i], beta + times[i]);
      total_rate += x[i + 1];
    }
    beta = qgamma(1 - u[0], 18.03, 1 + total_rate);
  }
};

}  // namespace antithetic
