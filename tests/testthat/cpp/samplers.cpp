// Samplers as users write them, on R's generator.
// [[Rcpp::depends(RcppArmadillo)]]
#include <RcppArmadillo.h>

#include <thread>
#include <vector>

// [[Rcpp::export]]
Rcpp::NumericMatrix pumps_in_rcpp(int sweeps, Rcpp::NumericVector failures,
                                  Rcpp::NumericVector times) {
  Rcpp::NumericMatrix draws(sweeps, 2);
  double beta = 1;
  for (int i = 0; i < sweeps; ++i) {
    double sum = 0;
    for (int j = 9; j >= 0; --j) {
      sum += draws(i, 1) = R::rgamma(1.802 + failures[j], 1 / (beta + times[j]));
    }
    draws(i, 0) = beta = R::rgamma(18.03, 1 / (1 + sum));
  }
  return draws;
}

// Its stationary law is the standard normal.
// [[Rcpp::export]]
arma::mat walk_in_armadillo(int sweeps) {
  arma::mat draws(sweeps, 3, arma::fill::zeros);
  for (int i = 1; i < sweeps; ++i) draws.row(i) = 0.6 * draws.row(i - 1) + 0.8 * arma::randn(1, 3);
  return draws;
}

__attribute__((noinline)) double above(double bound) {
  double x = R::norm_rand();
  while (x < bound) x = R::norm_rand();
  return x;
}

// [[Rcpp::export]]
Rcpp::NumericMatrix after_rejections(int sweeps) {
  Rcpp::NumericMatrix draws(sweeps, 3);
  for (int i = 0; i < sweeps; ++i) {
    draws(i, 0) = R::norm_rand();
    draws(i, 2) = R::unif_rand();
    draws(i, 1) = above(0.5);
  }
  return draws;
}

// A stream of both kinds, in an order that depends on the values.
// [[Rcpp::export]]
Rcpp::NumericVector mixed_stream(int n) {
  Rcpp::NumericVector u(n, 0.5);
  for (int i = 1; i < n; ++i) {
    if (u[i - 1] < 0.3) {
      u[i] = R::unif_rand();
    } else if (u[i - 1] < 0.5) {
      u[i] = R::runif(0, 1);
    } else {
      u[i] = R::pnorm(u[i - 1] < 0.8 ? R::norm_rand() : R::rnorm(0, 1), 0, 1, 1, 0);
    }
  }
  return u;
}

// [[Rcpp::export]]
double normal_in_rcpp() { return R::norm_rand(); }

// As Fortran does, it takes R's seed for each draw.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector one_by_one(int n) {
  Rcpp::NumericVector x(n);
  for (double& value : x) {
    GetRNGstate();
    value = R::norm_rand();
    PutRNGstate();
  }
  return x;
}

// [[Rcpp::export]]
double draws_nothing(double x) { return x; }

// [[Rcpp::export]]
Rcpp::NumericVector calling_back(int n, Rcpp::Function f) {
  Rcpp::NumericVector x(2 * n);
  for (int i = 0; i < n; ++i) {
    x[2 * i] = R::norm_rand();
    PutRNGstate();
    x[2 * i + 1] = Rcpp::as<double>(f());
    GetRNGstate();
  }
  return x;
}

// [[Rcpp::export]]
SEXP step_into_buffer(double x) {
  static Rcpp::NumericVector buffer(1);
  buffer[0] = R::rnorm(0.6 * x, 0.8);
  return buffer;
}

// [[Rcpp::export]]
std::vector<double> on_threads(int n) {
  std::vector<double> u(2 * n);
  const auto fill = [&](int first) {
    for (int i = first; i < first + n; ++i) u[i] = R::unif_rand();
  };
  std::thread other(fill, n);
  fill(0);
  other.join();
  return u;
}
