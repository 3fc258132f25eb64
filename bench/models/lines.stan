// A line for each level of one factor. It is written centred.
data {
  int<lower=1> N;
  int<lower=1> J;
  vector[N] x;
  vector[N] y;
  array[N] int<lower=1, upper=J> level;
}
parameters {
  vector[2] mu;
  vector<lower=0>[2] tau;
  real<lower=0> sigma;
  vector[J] intercept;
  vector[J] slope;
}
model {
  mu ~ normal(0, 5);
  tau ~ exponential(1);
  sigma ~ exponential(1);
  intercept ~ normal(mu[1], tau[1]);
  slope ~ normal(mu[2], tau[2]);
  y ~ normal(intercept[level] + slope[level] .* x, sigma);
}
