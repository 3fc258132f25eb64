// A logistic growth curve, with errors in proportion to the size.
data {
  int<lower=1> N;
  vector[N] x;
  vector<lower=0>[N] y;
}
parameters {
  real<lower=0> height;
  real middle;
  real<lower=0> rate;
  real<lower=0> sigma;
}
model {
  height ~ lognormal(0, 5);
  middle ~ normal(0, 5);
  rate ~ lognormal(0, 2);
  sigma ~ exponential(1);
  y ~ lognormal(log(height) + log_inv_logit(rate * (x - middle)), sigma);
}
