// Entry points for models: the built-in ones, which are handed to R in the same way as a user's
// compiled model, and the generators that a user's R code calls.
#include <Rcpp.h>
#include <antithetic.h>

#include <string>
#include <vector>

#include "bridge/callbacks.h"
#include "bridge/generators.h"
#include "bridge/program.h"
#include "bridge/state_shape.h"
#include "bridge/workspace.h"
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

namespace {

// Calls draw(source, site). A generator may outlive its run, and then leaves the call to R's own.
template <class Draw>
SEXP at_site(SEXP site, const Draw& draw) {
  antithetic::Source* source = antithetic::UsingSource::current;
  const auto index = static_cast<std::size_t>(Rf_asInteger(site));
  const bool coupled =
      source != nullptr && index < source->feed.n_sites() && !source->seeds.under_own_seed();
  return coupled ? draw(*source, index) : R_NilValue;
}

}  // namespace

using antithetic::Numbers;
using antithetic::Source;

// The law's parameters are a, b, c and d, or as many of them as it has.
// [[Rcpp::export(rng = false)]]
SEXP cpp_draw(SEXP site, SEXP law, SEXP n, SEXP a, SEXP b, SEXP c, SEXP d) {
  return at_site(site, [&](Source& source, std::size_t index) {
    return draw_variates(source, index, antithetic::law_named(CHAR(STRING_ELT(law, 0))), n,
                         {Numbers(a), Numbers(b), Numbers(c), Numbers(d)});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_sample(SEXP site, SEXP n, SEXP size, SEXP replace, SEXP prob) {
  return at_site(site, [&](Source& source, std::size_t index) {
    return draw_sample(source, index, Numbers(n).only(), Numbers(size).only(),
                       Numbers(replace).only(), prob);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_multinomial(SEXP site, SEXP n, SEXP size, SEXP prob) {
  return at_site(site, [&](Source& source, std::size_t index) {
    return draw_multinomials(source, index, Numbers(n).only(), Numbers(size).only(), Numbers(prob));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_wishart(SEXP site, SEXP n, SEXP df, SEXP sigma) {
  return at_site(site, [&](Source& source, std::size_t index) {
    return draw_wisharts(source, index, Numbers(n).only(), Numbers(df).only(), sigma);
  });
}

// [[Rcpp::export(rng = false)]]
void cpp_enter_scope(int scope) {
  Source* source = antithetic::UsingSource::current;
  if (source != nullptr) source->feed.enter(static_cast<std::size_t>(scope));
}

// [[Rcpp::export(rng = false)]]
void cpp_bracket_own_seed(int change) {
  Source* source = antithetic::UsingSource::current;
  if (source != nullptr) source->seeds.bracket(change);
}

// Runs `count` runs of a program, from number `first` on. Between runs it restores the `snapshot`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_run_program(const Rcpp::List& spec, const Rcpp::List& design, int first, int count,
                           const Rcpp::List& snapshot, Rcpp::Environment context) {
  antithetic::Program program(spec, design);
  antithetic::Workspace workspace(snapshot);
  Rcpp::List values(count);
  antithetic::reporting_place(context, [&] {
    for (int i = 0; i < count; ++i) {
      if (i > 0) workspace.restore();
      antithetic::placing_failures(
          [&] { SET_VECTOR_ELT(values, i, program(static_cast<std::size_t>(first + i - 1))); },
          [&] { return "run " + std::to_string(first + i); });
    }
  });
  return values;
}

// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_restore(const Rcpp::List& snapshot) {
  return antithetic::Workspace(snapshot).restore();
}
