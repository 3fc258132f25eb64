// Hands the variables' statistics to R.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <vector>

#include "estimates/estimator.h"

namespace antithetic {

// Each statistic has one value for each variable: NaN if it is unknown or was not asked for.
inline Rcpp::List as_list(const std::vector<Statistics>& variables) {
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
          Named("mcse") = column(&Statistics::mcse),
          Named("uncoupled_mcse") = column(&Statistics::uncoupled_mcse),
          Named("vrf") = column(&Statistics::vrf), Named("se") = column(&Statistics::vrf_se),
          Named("rhat") = column(&Statistics::rhat),
          Named("mcse_sd") = column(&Statistics::mcse_sd)),
      Named("quantiles") = columns(&Statistics::quantiles),
      Named("quantile_errors") = columns(&Statistics::quantile_errors));
}

}  // namespace antithetic
