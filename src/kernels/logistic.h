// The logistic regression's residuals and log-likelihood, with lanes over observations.
#pragma once

#include <antithetic/lanes_math.h>

#include "kernels.h"

namespace antithetic {

template <class L>
double logistic(const Counts& counts, bool with_log_likelihood) {
  using Real = typename L::Real;
  const Counts c = counts;  // a copy, which the stores below cannot alias
  Real log_likelihood{};
  for (std::size_t i = 0; i < c.rows; i += L::width) {
    const Real eta = L::load(c.eta + i) + L::load(c.offset + i);
    const Real y = L::load(c.successes + i), n = L::load(c.trials + i);
    const Real odds = Math<L>::exp(-L::min(L::abs(eta), L::all(700)));  // of the rarer outcome
    const Real probability = (eta > 0 ? L::all(1) : odds) / (1 + odds);
    L::store(c.eta + i, y - n * probability);
    if (with_log_likelihood) {
      log_likelihood += (eta > 0 ? y - n : y) * eta - n * Math<L>::log(1 + odds);
    }
  }
  return L::sum(log_likelihood);
}

}  // namespace antithetic
