// Reads draws and scores from R, and hands their statistics back.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <stdexcept>
#include <vector>

#include "estimates/control_variates.h"

namespace antithetic::estimates {

inline std::vector<const double*> as_columns(const Rcpp::List& list, std::size_t size) {
  std::vector<const double*> columns;
  for (SEXP column : list) {
    if (TYPEOF(column) != REALSXP || static_cast<std::size_t>(Rf_xlength(column)) != size) {
      throw std::runtime_error("Each column must have one number for each draw.");
    }
    columns.push_back(REAL(column));
  }
  return columns;
}

inline Scores as_scores(const Rcpp::List& scores, std::size_t size) {
  return {as_columns(scores["position"], size), as_columns(scores["gradient"], size),
          Rcpp::as<double>(scores["cost"]),
          scores.containsElementNamed("divergent") ? Rcpp::as<double>(scores["divergent"]) : 0};
}

// Each statistic has one value for each variable: NaN if it is unknown or was not asked for.
inline Rcpp::List as_list(const std::vector<Statistics>& variables, const ControlVariates* controls,
                          const std::vector<double>& covariances) {
  const auto column = [&](double Statistics::*statistic) {
    std::vector<double> values;
    values.reserve(variables.size());
    for (const Statistics& variable : variables) values.push_back(variable.*statistic);
    return values;
  };
  const auto columns = [&](std::vector<double> Statistics::*statistic) {
    std::vector<std::vector<double>> values((variables[0].*statistic).size());
    for (const Statistics& variable : variables) {
      for (std::size_t q = 0; q < values.size(); ++q) values[q].push_back((variable.*statistic)[q]);
    }
    return values;
  };
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("statistics") = Rcpp::List::create(
          Named("mean") = column(&Statistics::mean), Named("sd") = column(&Statistics::sd),
          Named("plain_sd") = column(&Statistics::plain_sd),
          Named("mcse") = column(&Statistics::mcse),
          Named("uncoupled_mcse") = column(&Statistics::uncoupled_mcse),
          Named("vrf") = column(&Statistics::vrf), Named("se") = column(&Statistics::vrf_se),
          Named("rhat") = column(&Statistics::rhat),
          Named("mcse_sd") = column(&Statistics::mcse_sd)),
      Named("quantiles") = columns(&Statistics::quantiles),
      Named("quantile_errors") = columns(&Statistics::quantile_errors),
      Named("covariances") = covariances,
      Named("terms_failed") = controls != nullptr && !controls->valid(),
      Named("degree") = controls != nullptr && controls->valid()
                            ? static_cast<int>(controls->degree())
                            : NA_INTEGER);
}

}  // namespace antithetic::estimates
