// A Gibbs sampler for a one-way model with normal group means. It knows nothing of antithetic.
#include <Rcpp.h>

// [[Rcpp::export]]
Rcpp::NumericMatrix one_way(Rcpp::NumericVector means, Rcpp::NumericVector errors, int sweeps) {
  const int n = means.size();
  Rcpp::NumericMatrix draws(sweeps, 2);
  Rcpp::NumericVector theta(n);
  double mu = mean(means), tau = sd(means);
  for (int i = 0; i < sweeps; ++i) {
    for (int j = 0; j < n; ++j) {
      const double weight = tau * tau / (tau * tau + errors[j] * errors[j]);
      theta[j] = R::rnorm(mu + weight * (means[j] - mu), errors[j] * sqrt(weight));
    }
    draws(i, 0) = mu = R::rnorm(mean(theta), tau / sqrt(n));
    draws(i, 1) = tau = sqrt(sum(pow(theta - mu, 2)) / R::rchisq(n - 1));
  }
  colnames(draws) = Rcpp::CharacterVector{"mu", "tau"};
  return draws;
}
