#include "callbacks.h"

#include <antithetic.h>

#include <cstdint>
#include <stdexcept>

#include "settings.h"

namespace antithetic {

namespace {

std::string describe_shape(SEXP value) {
  if (Rf_isMatrix(value) != 0) {
    return "a " + std::to_string(Rf_nrows(value)) + " x " + std::to_string(Rf_ncols(value)) +
           " matrix";
  }
  return "a vector of length " + std::to_string(Rf_xlength(value));
}

// Calls `action(first, count)` once for all states, or once for each.
template <class Action>
void over_states(Batch& states, bool vectorized, const Action& action) {
  if (vectorized) return action(0, states.size);
  for (std::size_t i = 0; i < states.size; ++i) {
    states.row = i;
    action(i, 1);
  }
}

class RModel final : public Model {
 public:
  explicit RModel(const Rcpp::List& spec)
      : timed_(Rcpp::as<bool>(spec["timed"])),
        n_unif_(as_size(spec["n_unif"])),
        update_(spec, "update",
                timed_ ? std::vector<const char*>{"x", "u", "t"}
                       : std::vector<const char*>{"x", "u"}) {}
  std::size_t n_state() const override { return update_.n_state(); }
  std::size_t n_unif() const override { return n_unif_; }
  std::unique_ptr<Model> clone() const override { return std::make_unique<RModel>(*this); }

  void advance(Batch& states, const double* const* u, std::int64_t time) override {
    if (timed_) *update_.bind("t", 0, 1) = static_cast<double>(time);
    over_states(states, update_.vectorized(), [&](std::size_t first, std::size_t count) {
      double* x = states.x + first * n_state();
      update_.bind_states(x, count);
      double* uniforms = update_.bind("u", count, n_unif_);
      for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t d = 0; d < n_unif_; ++d) uniforms[d * count + i] = u[first + i][d];
      }
      update_.call(x, count, n_state());
    });
  }

 private:
  bool timed_;
  std::size_t n_unif_;
  RFunction update_;
};

class RDensity final : public Density {
 public:
  explicit RDensity(const Rcpp::List& spec)
      : log_density_(spec, "log_density", {"x"}), gradient_(spec, "gradient", {"x"}) {}
  std::size_t n_state() const override { return gradient_.n_state(); }
  std::unique_ptr<Density> clone() const override { return std::make_unique<RDensity>(*this); }

  void evaluate(Batch& states, double* gradient, double* log_density) override {
    const std::size_t p = n_state();
    over_states(states, gradient_.vectorized(), [&](std::size_t first, std::size_t count) {
      if (gradient != nullptr) {
        gradient_.bind_states(states.x + first * p, count);
        gradient_.call(gradient + first * p, count, p);
      }
      if (log_density != nullptr) {
        log_density_.bind_states(states.x + first * p, count);
        log_density_.call(log_density + first, count, 1);
      }
    });
  }

 private:
  RFunction log_density_, gradient_;
};

}  // namespace

const Handle* live_handle(SEXP pointer) {
  if (TYPEOF(pointer) != EXTPTRSXP || R_ExternalPtrTag(pointer) != Rf_install(Handle::tag())) {
    return nullptr;
  }
  const auto* handle = static_cast<const Handle*>(R_ExternalPtrAddr(pointer));
  return handle != nullptr && *handle->loaded ? handle : nullptr;
}

void release(SEXP pointer) {
  if (const Handle* handle = live_handle(pointer)) {
    delete handle->model;
    delete handle->density;
  }
  delete static_cast<Handle*>(R_ExternalPtrAddr(pointer));
  R_ClearExternalPtr(pointer);
}

RFunction::RFunction(const Rcpp::List& spec, const char* name,
                     const std::vector<const char*>& arguments)
    : n_state_(as_size(spec["n_state"])),
      vectorized_(Rcpp::as<bool>(spec["vectorized"])),
      variables_(static_cast<SEXP>(spec["variables"])),
      dimnames_(Rcpp::List::create(R_NilValue, variables_)),
      frame_(Rcpp::Environment::base_env().new_child(false)) {
  frame_[name] = static_cast<SEXP>(spec[name]);
  Rcpp::Language call(name);
  for (const char* argument : arguments) call.push_back(Rcpp::Symbol(argument));
  call_ = call;
}

// `rows` = 0 asks for a plain vector, even if the function is vectorised.
double* RFunction::bind(const char* argument, std::size_t rows, std::size_t columns) {
  const Rcpp::Shield<SEXP> value(
      vectorized_ && rows > 0
          ? Rf_allocMatrix(REALSXP, static_cast<int>(rows), static_cast<int>(columns))
          : Rf_allocVector(REALSXP, static_cast<R_xlen_t>(columns)));
  if (argument[0] == 'x' && !variables_.isNULL()) {
    Rf_setAttrib(value, vectorized_ ? R_DimNamesSymbol : R_NamesSymbol,
                 vectorized_ ? dimnames_ : variables_);
  }
  Rf_defineVar(Rf_install(argument), value, frame_);
  return REAL(value);
}

void RFunction::bind_states(const double* states, std::size_t rows) {
  double* x = bind("x", rows, n_state_);
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t v = 0; v < n_state_; ++v) x[v * rows + i] = states[i * n_state_ + v];
  }
}

void RFunction::call(double* result, std::size_t rows, std::size_t columns) {
  const Rcpp::Shield<SEXP> value(Rcpp::Rcpp_fast_eval(call_, frame_));
  const auto refuse = [&](const std::string& found, const std::string& wanted) {
    throw std::runtime_error(std::string("`") + CHAR(PRINTNAME(CAR(call_))) + "` returned " +
                             found + ", not " + wanted + ".");
  };
  if (Rf_isNumeric(value) == 0) {
    refuse(Rf_isFactor(value) != 0 ? "a factor"
                                   : std::string("a value of type ") + Rf_type2char(TYPEOF(value)),
           "numbers");
  }
  const bool needs_matrix = rows > 1 && columns > 1;
  if (static_cast<std::size_t>(Rf_xlength(value)) != rows * columns ||
      (needs_matrix && static_cast<std::size_t>(Rf_nrows(value)) != rows)) {
    refuse(describe_shape(value),
           needs_matrix ? "a " + std::to_string(rows) + " x " + std::to_string(columns) + " matrix"
                        : "a vector of length " + std::to_string(rows * columns));
  }
  const Rcpp::Shield<SEXP> numbers(Rf_coerceVector(value, REALSXP));
  const double* values = REAL(numbers);
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t v = 0; v < columns; ++v) result[i * columns + v] = values[v * rows + i];
  }
}

std::unique_ptr<Model> make_model(SEXP spec) {
  if (TYPEOF(spec) == VECSXP) return std::make_unique<RModel>(spec);
  const Handle* handle = live_handle(spec);
  if (handle == nullptr || handle->model == nullptr) throw std::runtime_error("Not a live model.");
  return handle->model->clone();
}

std::unique_ptr<Density> make_density(SEXP spec) {
  if (TYPEOF(spec) == VECSXP) return std::make_unique<RDensity>(spec);
  const Handle* handle = live_handle(spec);
  if (handle == nullptr || handle->density == nullptr) {
    throw std::runtime_error("Not a live density.");
  }
  return handle->density->clone();
}

}  // namespace antithetic
