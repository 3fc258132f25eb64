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

// NaN where a variable is constant or not finite, or the chains are too short.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_convergence(const Rcpp::List& variables, int iterations, const std::string& simd,
                           int threads) {
  const Kernels kernels = kernels_for(simd);
  const auto n = static_cast<std::size_t>(iterations);
  const auto size = static_cast<std::size_t>(Rf_xlength(variables[0]));
  const std::vector<const double*> columns = as_columns(variables, size);
  std::vector<double> rhat(columns.size(), unknown), bulk = rhat, tail = rhat;
  if (n >= least_iterations) {
    Team team(std::min<std::size_t>(threads, columns.size() / 16), poll_for_interrupts);
    team.for_each(team.size(), [&](std::size_t part, Worker& worker) {
      Ranks ranks(size);
      Convergence convergence(size, n, kernels);
      for (std::size_t v = part; v < columns.size(); v += team.size()) {
        worker.tick();
        const double* x = columns[v];
        if (!std::all_of(x, x + size, [](double value) { return std::isfinite(value); })) continue;
        ranks.sort(x, x[0]);
        if (ranks.values().front() == ranks.values().back()) continue;
        const Convergence::Mixing found = convergence.mixing(x, ranks);
        rhat[v] = found.rhat;
        bulk[v] = found.bulk_size;
        tail[v] = found.tail_size;
      }
    });
  }
  return Rcpp::List::create(Rcpp::Named("rhat") = rhat, Rcpp::Named("ess_bulk") = bulk,
                            Rcpp::Named("ess_tail") = tail);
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
