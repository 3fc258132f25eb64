data {
  int<lower=1> N;
  int<lower=1> P;
  matrix[N, P] x;
  array[N] int<lower=0> y;
}
parameters {
  vector[P] beta;
  real<lower=0> phi;
}
model {
  beta ~ normal(0, 5);
  phi ~ lognormal(0, 5);
  y ~ neg_binomial_2_log(x * beta, phi);
}
