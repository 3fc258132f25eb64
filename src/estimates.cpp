// Entry points that summarise draws.
#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "bridge/settings.h"
#include "bridge/statistics.h"
#include "estimates/summary.h"

using namespace antithetic;
using namespace antithetic::estimates;

// `scores` is NULL for plain averages. With `with_covariances`, every variable must vary.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_estimates(const Rcpp::List& variables, int iterations, int k,
                         const std::vector<double>& probs, bool with_ranks, bool with_other_errors,
                         bool with_covariances, SEXP scores, const std::string& simd) {
  const Kernels kernels = kernels_for(simd);
  const auto n = static_cast<std::size_t>(iterations), chains = static_cast<std::size_t>(k);
  const auto size = static_cast<std::size_t>(Rf_xlength(variables[0]));
  const std::vector<const double*> columns = as_columns(variables, size);
  const Folds folds(size, n, chains, kernels);
  const Scores given = Rf_isNull(scores) ? Scores{} : as_scores(scores, size);
  std::optional<ControlVariates> controls;
  if (!given.position.empty() && ControlVariates::has_enough_draws(size, n, chains)) {
    controls.emplace(given, folds, check_interrupt);
  }
  const bool valid = controls && controls->valid();

  Estimator estimator(size, n, chains, kernels);
  const std::vector<Statistics> result =
      summarise(columns, estimator, {probs, with_ranks, with_other_errors},
                valid ? &*controls : nullptr, kernels, check_interrupt);
  std::vector<double> covariances;
  if (valid && with_covariances) {
    std::vector<Standardised> standardised;
    standardised.reserve(columns.size());
    for (const double* x : columns) standardised.push_back(standardise(x, size));
    covariances = controls->covariances(standardised);
  }
  return as_list(result, controls ? &*controls : nullptr, covariances);
}

// The largest plain split R-hat, which is cheap enough to compute after every fit.
// [[Rcpp::export(rng = false)]]
double cpp_worst_rhat(const Rcpp::List& variables, int iterations) {
  const auto n = static_cast<std::size_t>(iterations);
  double worst = 1;
  if (n < least_iterations) return worst;
  for (SEXP x : variables) {
    worst = std::fmax(worst, split_rhat(REAL(x), static_cast<std::size_t>(Rf_xlength(x)), n));
  }
  return worst;
}
