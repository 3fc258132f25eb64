// Builds a density from the description that R gives.
#pragma once

#include <Rcpp.h>
#include <antithetic.h>

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "callbacks.h"
#include "density_bounds.h"
#include "density_errors.h"
#include "density_functions.h"
#include "density_prior.h"
#include "hmc/density_target.h"

namespace antithetic {

// `spec$kind` is "functions", "calls" or "compiled". `spec` may have `bounds` (`lower` and `upper`)
// and a `prior` (`mean` and `precision`). `errors` and `sampling` are as in GuardedDensity.
inline std::unique_ptr<Density> read_density(const Rcpp::List& spec, SEXP errors, bool sampling,
                                             Rejections& rejections) {
  const auto kind = Rcpp::as<std::string>(spec["kind"]);
  GuardedDensity::Options options{false, kind == "compiled", sampling, errors};
  std::unique_ptr<Density> density;
  if (options.compiled) {
    const Handle* handle = live_handle(spec["pointer"]);
    if (handle == nullptr || handle->density == nullptr) {
      throw std::runtime_error("The compiled density is no longer loaded.");
    }
    density = handle->density->clone();
  } else if (kind == "calls") {
    density = std::make_unique<CallDensity>(spec);
  } else {
    density = std::make_unique<FunctionDensity>(spec);
    options.vectorized = Rcpp::as<bool>(spec["vectorized"]);
  }
  density = std::make_unique<GuardedDensity>(std::move(density), options, rejections);
  if (spec.containsElementNamed("prior")) {
    const Rcpp::List prior = spec["prior"];
    density = std::make_unique<DensityWithPrior>(std::move(density),
                                                 Rcpp::as<std::vector<double>>(prior["mean"]),
                                                 Rcpp::as<std::vector<double>>(prior["precision"]));
  }
  if (!spec.containsElementNamed("bounds")) return density;
  const Rcpp::List bounds = spec["bounds"];
  return std::make_unique<BoundedDensity>(std::move(density),
                                          Rcpp::as<std::vector<double>>(bounds["lower"]),
                                          Rcpp::as<std::vector<double>>(bounds["upper"]));
}

// Keeps scores for the leading coordinates only, since a large model's would triple the result.
class ScoredTarget final : public DensityTarget {
 public:
  ScoredTarget(std::unique_ptr<Density> density, std::size_t n_scores)
      : DensityTarget(std::move(density)), n_scores_(n_scores) {}
  std::size_t n_scores() const override { return n_scores_; }

 private:
  std::size_t n_scores_;
};

}  // namespace antithetic
