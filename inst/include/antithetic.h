// Include this to write a model or a density in C++: see ?anti_model and ?anti_hmc.
#pragma once

// RcppArmadillo refuses to follow Rcpp.h, so a file that depends on it gets it first.
#if !defined(Rcpp_hpp) && __has_include(<RcppArmadillo.h>)
#include <RcppArmadillo.h>
#endif
#include <Rcpp.h>

#include <memory>
#include <utility>

#include "antithetic/model.h"

namespace antithetic {

// What R's external pointer holds. The tag changes whenever this or model.h changes layout.
struct Handle {
  static const char* tag() { return "antithetic_handle_1"; }
  Model* model;
  Density* density;
  const bool* loaded;  // false once the code behind the object has gone
};

namespace detail {

// sourceCpp() unloads a file's old code when it rebuilds, while R may still hold its objects.
static inline const bool* loaded_flag() {
  struct Watch {
    bool* loaded = new bool(true);  // never freed: it must outlive this library
    ~Watch() { *loaded = false; }
  };
  static const Watch watch;
  return watch.loaded;
}

// The package adds the finalizer, since one compiled here could be unloaded too.
static inline SEXP hand_over(Model* model, Density* density) {
  const Rcpp::Function adopt = Rcpp::Environment::namespace_env("antithetic")["cpp_adopt"];
  SEXP tag = Rf_install(Handle::tag());
  const Rcpp::RObject pointer =
      R_MakeExternalPtr(new Handle{model, density, loaded_flag()}, tag, R_NilValue);
  return adopt(pointer);
}

}  // namespace detail

// Return this from an exported function, and pass the result to anti_model().
template <class T>
SEXP model(T object) {
  return detail::hand_over(new CompiledModel<T>(std::move(object)), nullptr);
}

// Return this from an exported function, and pass the result to anti_hmc().
template <class T>
SEXP density(T object) {
  return detail::hand_over(nullptr, new CompiledDensity<T>(std::move(object)));
}

}  // namespace antithetic
