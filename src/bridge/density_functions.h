// Densities that are evaluated by calling R. Only R's thread may use them.
#pragma once

#include <Rcpp.h>
#include <antithetic/model.h>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "callbacks.h"
#include "settings.h"

namespace antithetic {

// A user's `log_density` and `gradient`. If `spec` has no gradient, `log_density` returns the value
// followed by the gradient. A function that is not vectorised must be given one point at a time.
class FunctionDensity final : public Density {
 public:
  explicit FunctionDensity(const Rcpp::List& spec) : log_density_(spec, "log_density", {"x"}) {
    if (Rf_isNull(spec["gradient"]) == 0) gradient_ = RFunction(spec, "gradient", {"x"});
  }
  std::size_t n_state() const override { return log_density_.n_state(); }
  std::unique_ptr<Density> clone() const override {
    return std::make_unique<FunctionDensity>(*this);
  }

  void evaluate(Batch& points, double* gradient, double* log_density) override {
    const std::size_t d = n_state(), n = points.size;
    const auto call = [&](RFunction& function, double* result, std::size_t width) {
      function.bind_states(points.x, n);
      function.call(result, n, width);
    };
    if (gradient_) {
      if (gradient != nullptr) call(*gradient_, gradient, d);
      if (log_density != nullptr) call(log_density_, log_density, 1);
      return;
    }
    both_.resize(n * (d + 1));
    call(log_density_, both_.data(), d + 1);
    for (std::size_t i = 0; i < n; ++i) {
      const double* row = &both_[i * (d + 1)];
      if (log_density != nullptr) log_density[i] = row[0];
      if (gradient != nullptr) std::copy_n(row + 1, d, gradient + i * d);
    }
  }

 private:
  RFunction log_density_;
  std::optional<RFunction> gradient_;
  std::vector<double> both_;
};

// Evaluates ready-made calls in which `x` stands for a point of another package's model. They are
// usually .Call() or .External(), so no R function runs. Our coordinate i is x[order[i]].
class ModelCaller {
 public:
  explicit ModelCaller(const std::vector<int>& order)
      : order_(order.begin(), order.end()), frame_(Rcpp::Environment::base_env().new_child(false)) {
    for (std::size_t& place : order_) --place;
  }
  const std::vector<std::size_t>& order() const { return order_; }

  void bind(const double* point) {
    static SEXP symbol = Rf_install("x");
    const Rcpp::Shield<SEXP> x(Rf_allocVector(REALSXP, static_cast<R_xlen_t>(order_.size())));
    double* values = REAL(x);
    for (std::size_t i = 0; i < order_.size(); ++i) values[order_[i]] = point[i];
    Rf_defineVar(symbol, x, frame_);
  }

  // The result is not protected, so read it before R allocates again.
  SEXP evaluate(SEXP call) { return Rcpp::Rcpp_fast_eval(call, frame_); }

  static const double* numbers(SEXP value, std::size_t count) {
    if (TYPEOF(value) != REALSXP || static_cast<std::size_t>(Rf_xlength(value)) != count) {
      throw std::runtime_error("the model did not return the expected number of values.");
    }
    return REAL(value);
  }

 private:
  std::vector<std::size_t> order_;
  Rcpp::Environment frame_;
};

// A Stan or TMB model, at one point at a time. The log density is `sign` times the result of
// `value_call`, or else of the attribute "log_prob" that comes with the gradient.
class CallDensity final : public Density {
 public:
  explicit CallDensity(const Rcpp::List& spec)
      : caller_(Rcpp::as<std::vector<int>>(spec["order"])),
        gradient_call_(static_cast<SEXP>(spec["gradient_call"])),
        value_call_(static_cast<SEXP>(spec["value_call"])),
        sign_(Rcpp::as<double>(spec["sign"])) {}
  std::size_t n_state() const override { return caller_.order().size(); }
  std::unique_ptr<Density> clone() const override { return std::make_unique<CallDensity>(*this); }

  void evaluate(Batch& point, double* gradient, double* log_density) override {
    static SEXP log_prob = Rf_install("log_prob");
    const auto keep_value = [&](SEXP value) {
      if (log_density != nullptr) *log_density = sign_ * *ModelCaller::numbers(value, 1);
    };
    caller_.bind(point.x);
    if (gradient != nullptr || value_call_.isNULL()) {
      SEXP result = caller_.evaluate(gradient_call_);
      const double* slopes = ModelCaller::numbers(result, n_state());
      for (std::size_t i = 0; gradient != nullptr && i < n_state(); ++i) {
        gradient[i] = sign_ * slopes[caller_.order()[i]];
      }
      if (value_call_.isNULL()) return keep_value(Rf_getAttrib(result, log_prob));
    }
    if (log_density != nullptr) keep_value(caller_.evaluate(value_call_));
  }

 private:
  ModelCaller caller_;
  Rcpp::RObject gradient_call_, value_call_;
  double sign_;
};

}  // namespace antithetic
