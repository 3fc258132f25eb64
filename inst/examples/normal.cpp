// A Gibbs sampler for a normal's mean and sd, under the prior 1 / sigma.
// [[Rcpp::depends(antithetic, BH)]]
#include <antithetic.h>
#include <antithetic/quantiles.h>

#include <cmath>

struct Normal {
  double n, mean, squares;  // about the mean

  std::size_t n_state() const { return 2; }
  std::size_t n_unif() const { return 2; }

  void update(double* x, const double* u) const {
    x[0] = antithetic::qnorm(u[0], mean, x[1] / std::sqrt(n));
    const double rate = (squares + n * std::pow(x[0] - mean, 2)) / 2;
    x[1] = 1 / std::sqrt(antithetic::qgamma(u[1], n / 2, rate));
  }
};

// [[Rcpp::export]]
SEXP normal_gibbs(double n, double mean, double squares) {
  return antithetic::model(Normal{n, mean, squares});
}
