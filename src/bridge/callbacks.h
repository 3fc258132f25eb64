// Users' models and densities as the drivers see them, whether written in R or compiled.
#pragma once

#include <Rcpp.h>
#include <antithetic/model.h>
#include <antithetic/run.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace antithetic {

// Calls an R function on states, and checks the shape of what comes back. Main thread only.
class RFunction {
 public:
  // `spec` holds the function under `name`, with `variables`, `n_state` and `vectorized`.
  RFunction(const Rcpp::List& spec, const char* name, const std::vector<const char*>& arguments);

  bool vectorized() const { return vectorized_; }
  std::size_t n_state() const { return n_state_; }

  // Binds a fresh vector, or a matrix if vectorised, and returns its storage.
  double* bind(const char* argument, std::size_t rows, std::size_t columns);
  void bind_states(const double* states, std::size_t rows);
  // Stores the result row after row.
  void call(double* result, std::size_t rows, std::size_t columns);

 private:
  std::size_t n_state_;
  bool vectorized_;
  Rcpp::RObject variables_, dimnames_, call_;
  Rcpp::Environment frame_;
};

// `spec` is either an external pointer from antithetic.h, or a list for RFunction.
std::unique_ptr<Model> make_model(SEXP spec);
std::unique_ptr<Density> make_density(SEXP spec);

// Copies are made and destroyed on R's thread, in case they hold R objects.
inline std::vector<std::unique_ptr<Model>> copies_of(SEXP spec, std::size_t count) {
  std::vector<std::unique_ptr<Model>> models(count);
  for (auto& model : models) model = make_model(spec);
  return models;
}

// Null unless `pointer` came from antithetic.h in this process and its code is still loaded.
struct Handle;
const Handle* live_handle(SEXP pointer);
void release(SEXP pointer);

// Runs `action`. If a user's code fails, leaves the place in `context` for R to report.
template <class Action>
void reporting_place(Rcpp::Environment& context, const Action& action) {
  try {
    action();
  } catch (const Place& place) {
    context["place"] = place.what();
    std::rethrow_if_nested(place);
    throw;
  }
}

// Says where a user's code is while this object lives. R's handler of an error can then ask before
// the stack unwinds, which keeps the user's frames.
class KnownPlace {
 public:
  KnownPlace(SEXP context, std::function<std::string()> describe)
      : context_(context),
        describe_(std::move(describe)),
        outer_(std::exchange(innermost_, this)) {}
  KnownPlace(const KnownPlace&) = delete;
  KnownPlace& operator=(const KnownPlace&) = delete;
  ~KnownPlace() { innermost_ = outer_; }

  static SEXP of(SEXP context) {
    for (const KnownPlace* place = innermost_; place != nullptr; place = place->outer_) {
      if (place->context_ == context) return Rcpp::wrap(place->describe_());
    }
    return R_NilValue;
  }

 private:
  static inline KnownPlace* innermost_ = nullptr;
  SEXP context_;
  std::function<std::string()> describe_;
  KnownPlace* outer_;
};

}  // namespace antithetic
