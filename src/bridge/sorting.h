// What ranks the chains under the sorted coupling: some variables, or an R function.
#pragma once

#include <antithetic/couplings/sorted.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "callbacks.h"

namespace antithetic {

// `key` is either the variables to add up, counted from 0, or a list for RFunction.
inline Sorting make_sorting(SEXP key, std::size_t n_state, std::size_t n_unif, std::size_t k) {
  Sorting sorting;
  sorting.multipliers = lattice_multipliers(k, n_unif);
  if (TYPEOF(key) == VECSXP) {
    sorting.key = [k, function = RFunction(key, "key", {"x"})](const double* states,
                                                               double* keys) mutable {
      const std::size_t count = function.vectorized() ? k : 1;
      for (std::size_t j = 0; j < k; j += count) {
        function.bind_states(states + j * function.n_state(), count);
        function.call(keys + j, count, 1);
      }
      if (std::any_of(keys, keys + k, [](double value) { return std::isnan(value); })) {
        throw std::runtime_error("`key` returned NaN or NA.");
      }
    };
    return sorting;
  }
  sorting.key = [k, n_state, variables = Rcpp::as<std::vector<std::size_t>>(key)](
                    const double* states, double* keys) {
    for (std::size_t j = 0; j < k; ++j) {
      keys[j] = 0;
      for (const std::size_t v : variables) keys[j] += states[j * n_state + v];
    }
  };
  return sorting;
}

}  // namespace antithetic
