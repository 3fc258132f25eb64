// Entry points for models. The built-in ones are handed to R in the same way as a user's compiled
// model.
#include <Rcpp.h>
#include <antithetic.h>

#include <vector>

#include "bridge/callbacks.h"
#include "bridge/state_shape.h"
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

// Called by antithetic.h.
// [[Rcpp::export(rng = false)]]
SEXP cpp_adopt(SEXP pointer) {
  R_RegisterCFinalizerEx(pointer, antithetic::release, FALSE);
  return pointer;
}

// The kind and sizes of a compiled object, or NULL if it is no longer usable.
// [[Rcpp::export(rng = false)]]
SEXP cpp_describe(SEXP pointer) {
  const antithetic::Handle* handle = antithetic::live_handle(pointer);
  if (handle == nullptr) return R_NilValue;
  const antithetic::Model* model = handle->model;
  return Rcpp::List::create(
      Rcpp::Named("kind") = model != nullptr ? "model" : "density",
      Rcpp::Named("n_state") = model != nullptr ? model->n_state() : handle->density->n_state(),
      Rcpp::Named("n_unif") = model != nullptr ? model->n_unif() : 0);
}

// The state with the numbers `x`, in the shape of an example.
// [[Rcpp::export(rng = false)]]
SEXP cpp_shape_state(const Rcpp::NumericVector& x, SEXP shape) {
  const double* next = x.begin();
  return antithetic::StateShape::build(shape, next);
}
