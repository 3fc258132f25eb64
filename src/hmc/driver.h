// k Hamiltonian chains with zero-sum momenta, each with its own Metropolis step.
#pragma once

#include "regression/design.h"

#include <antithetic/model.h>

#include <cstddef>

namespace antithetic {

class Hmc {
 public:
  // `control` holds `acceptance`, and a `step_size` and `path_length` that are NaN if left to
  // warm-up. Without `init`, chains start dispersed about the mode.
  Hmc(const Settings& settings, const Rcpp::List& control, Laplace laplace, SEXP init);

  // Different groups may run on different threads.
  void sample(Density& density, std::size_t group, Worker& worker) const;

  const Columns& columns() const { return draws_.columns; }
  Rcpp::List result() const;

 private:
  class Chains;

  const Settings& settings_;
  double acceptance_, step_size_, path_length_;
  Laplace laplace_;
  Starts starts_;
  Draws draws_, tuning_;
  Rcpp::RObject divergent_;
  int* divergent_values_;
};

}  // namespace antithetic
