// A linear regression, with its predictors in their own units.
data {
  int<lower=1> N;
  int<lower=1> P;
  matrix[N, P] x;
  vector[N] y;
}
parameters {
  vector[P] beta;
  real<lower=0> sigma;
}
model {
  y ~ normal(x * beta, sigma);
}
