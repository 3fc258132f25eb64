// Entry points that summarise draws.
#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "bridge/settings.h"
#include "bridge/statistics.h"
#include "estimates/estimator.h"

using namespace antithetic;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_estimates(const Rcpp::List& variables, int iterations, int k,
                         const std::vector<double>& probs, bool with_ranks, bool with_other_errors,
                         const std::string& simd) {
  const Kernels kernels = kernels_for(simd);
  const auto n = static_cast<std::size_t>(iterations);
  const auto size = static_cast<std::size_t>(Rf_xlength(variables[0]));
  std::vector<Statistics> result(variables.size(), Statistics(probs.size()));
  Estimator estimator(size, n, static_cast<std::size_t>(k), kernels);
  std::optional<Ranks> ranks;
  if (with_ranks) ranks.emplace(size, kernels);

  for (int v = 0; v < variables.size(); ++v) {
    check_interrupt();
    const double* x = REAL(variables[v]);
    Statistics& out = result[v];
    const double average = estimator.load(x, [](double value) { return value; });
    if (!std::isfinite(average)) continue;
    out.mean = average;
    if (size > 1) out.sd = estimator.sd();
    const bool informative = estimator.moves() && n >= least_iterations;
    if (informative) estimate_mean(estimator, out);
    if (!ranks) continue;
    ranks->sort(x, average);
    for (std::size_t q = 0; q < probs.size(); ++q) {
      out.quantiles[q] = ranks->quantile(probs[q]);
    }
    if (informative) out.rhat = ranks->rhat(n);
    if (informative && with_other_errors) estimate_other_errors(estimator, x, *ranks, probs, out);
  }
  return as_list(result);
}

// The largest plain split R-hat: a screen cheap enough to follow every fit.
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
