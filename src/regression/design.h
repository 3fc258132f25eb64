// A binary regression in whitened coordinates. With R'R = X'X + B0, the coefficients are
// gamma = R beta and the design is X R^-1, so that x'x + precision = I.
#pragma once

#include <RcppArmadillo.h>

#include <cstddef>
#include <vector>

#include "bridge/results.h"
#include "bridge/settings.h"

namespace antithetic {

// R's own memory, not a copy.
inline arma::mat view(SEXP values) {
  return {REAL(values), static_cast<arma::uword>(Rf_nrows(values)),
          static_cast<arma::uword>(Rf_ncols(values)), false, true};
}

// Calls action(rows) on blocks small enough to copy and to interrupt between.
template <class Action>
void over_blocks(const arma::mat& x, const Action& action) {
  const arma::uword size = std::max<arma::uword>(1024, x.n_cols);
  for (arma::uword first = 0; first < x.n_rows; first += size) {
    if (first > 0) check_interrupt();
    action(arma::span(first, std::min(first + size, x.n_rows) - 1));
  }
}

// The list that whitened_design() builds in R.
struct Design {
  explicit Design(const Rcpp::List& list)
      : x(view(list["x"])),
        successes(view(list["successes"])),
        failures(view(list["failures"])),
        offset(view(list["offset"])),
        precision(view(list["precision"])),
        prior_mean(view(list["prior_mean"])),
        unwhiten(view(list["unwhiten"])) {}

  double offset_at(arma::uword row) const { return offset.is_empty() ? 0 : offset[row]; }

  // Turns draws of gamma into draws of beta. R^-1 is upper triangular, so this works in place.
  void to_coefficients(const Columns& columns, std::size_t rows) const;

  const arma::mat x, successes, failures, offset, precision, prior_mean, unwhiten;
};

// The normal approximation to a probit's posterior: mode + root z, for standard normal z.
struct Laplace {
  arma::vec mode;
  arma::mat root;
};

Laplace approximate(const Design& design);

// The z of one group's starting states, twice as spread as the posterior so that R-hat has power.
arma::mat dispersed_normals(const Settings& settings, std::size_t group, arma::uword p);

}  // namespace antithetic
