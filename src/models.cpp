// The built-in models reach R just as a user's do.
#include <Rcpp.h>
#include <antithetic.h>

#include <vector>

#include "models/circle.h"
#include "models/ising.h"
#include "models/mixture.h"
#include "models/pumps.h"
#include "models/slice.h"

// [[Rcpp::export(rng = false)]]
SEXP cpp_model_slice() { return antithetic::model(antithetic::Slice{}); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_model_circle() { return antithetic::model(antithetic::Circle{}); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_model_pumps() { return antithetic::model(antithetic::Pumps{}); }

// [[Rcpp::export(rng = false)]]
SEXP cpp_model_mixture(const std::vector<double>& f0, const std::vector<double>& f1,
                       bool by_inversion) {
  return antithetic::model(antithetic::Mixture(f0, f1, by_inversion));
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_model_ising(const Rcpp::NumericVector& first_edge, const Rcpp::NumericVector& neighbour,
                     const std::vector<double>& weight, const std::vector<double>& field) {
  using Indices = std::vector<std::size_t>;
  return antithetic::model(antithetic::Ising{Rcpp::as<Indices>(first_edge),
                                             Rcpp::as<Indices>(neighbour), weight, field});
}
