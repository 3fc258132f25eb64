// [[Rcpp::depends(antithetic)]]
// [[Rcpp::plugins(cpp11)]]
#include <antithetic.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

struct Scalar {
  std::size_t n_state() const { return 1; }
  std::size_t n_unif() const { return 1; }
};

struct Slice : Scalar {
  std::size_t n_unif() const { return 2; }
  void update(double* x, const double* u) {
    x[0] = std::pow(u[0], 1.0 / 3) * std::log(std::exp(x[0]) - std::log(1 - u[1]));
  }
};

struct Walk : Scalar {
  void update(double* x, const double* u) {
    x[0] = u[0] > 0.5 ? std::min(x[0] + 1, 4.0) : std::max(x[0] - 1, 0.0);
  }
};

struct Timer : Scalar {
  void update(double* x, const double* /*u*/, long time) {
    if (time == 10) throw std::runtime_error("time is up");
    x[0] = time;
  }
};

struct Normal {
  std::size_t n_state() const { return 2; }
  double log_density(const double* x) { return -(x[0] * x[0] + x[1] * x[1]) / 2; }
  void gradient(const double* x, double* out) {
    out[0] = -x[0];
    out[1] = -x[1];
  }
};

// [[Rcpp::export]]
SEXP slice() { return antithetic::model(Slice{}); }

// [[Rcpp::export]]
SEXP walk() { return antithetic::model(Walk{}); }

// [[Rcpp::export]]
SEXP timer() { return antithetic::model(Timer{}); }

// [[Rcpp::export]]
SEXP normal() { return antithetic::density(Normal{}); }
