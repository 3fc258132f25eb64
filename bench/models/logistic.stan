// A logistic regression, with each row's log-likelihood for loo.
data {
  int<lower=1> N;
  int<lower=1> P;
  matrix[N, P] x;
  array[N] int<lower=0, upper=1> y;
}
parameters {
  vector[P] beta;
}
model {
  beta ~ normal(0, 2.5);
  y ~ bernoulli_logit(x * beta);
}
generated quantities {
  vector[N] log_lik;
  for (i in 1:N) log_lik[i] = bernoulli_logit_lpmf(y[i] | x[i] * beta);
}
